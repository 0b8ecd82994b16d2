// Package findorcreate signs users in, and makes their rows the first time, with GORM.
package findorcreate

import (
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// User is a row of the table users.
type User struct {
	ID        uint
	Email     string
	CreatedAt time.Time
}

// RacyFindOrCreate looks and then inserts. If two callers both find nothing, one fails on the unique key.
func RacyFindOrCreate(db *gorm.DB, email string) (user User, err error) {
	err = db.Where(User{Email: email}).FirstOrCreate(&user).Error
	return user, err
}

// FindOrCreate inserts unless the row is there, and then reads the row, whoever made it.
func FindOrCreate(db *gorm.DB, email string) (user User, err error) {
	if err := db.Clauses(clause.OnConflict{DoNothing: true}).Create(&User{Email: email}).Error; err != nil {
		return user, err
	}
	err = db.Where(User{Email: email}).First(&user).Error
	return user, err
}
