package main

import (
	"crypto/rand"
	"database/sql"
	"fmt"
	"log"
	"os"
)

// withdraw is the program that exec.txtar checks. Its argument ends its SELECT.
func withdraw() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	db, err := sql.Open("mysql", os.ExpandEnv("$MYSQL_USER:$MYSQL_PWD@tcp($MYSQL_HOST:$MYSQL_TCP_PORT)/$MYSQL_DATABASE"))
	must(err)
	tx, err := db.Begin()
	must(err)
	var balance int
	must(tx.QueryRow("SELECT balance FROM account WHERE id = 1 " + os.Args[1]).Scan(&balance))
	_, err = tx.Exec("UPDATE account SET balance = ?, receipt = ? WHERE id = 1", balance-10, rand.Text())
	must(err)
	must(tx.Commit())
	fmt.Printf("<b>\x1b[2Jleft %d\n", balance-10)
}
