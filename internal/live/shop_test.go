package live_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

const shopSetUp = `CREATE TABLE customer (id INT AUTO_INCREMENT PRIMARY KEY, email VARCHAR(40) NOT NULL, credit INT NOT NULL, UNIQUE KEY by_email (email));
CREATE TABLE product (sku VARCHAR(8) PRIMARY KEY, shelf INT, stock INT NOT NULL, KEY by_shelf (shelf));
CREATE TABLE purchase (id INT AUTO_INCREMENT PRIMARY KEY, customer_id INT NOT NULL, code VARCHAR(8) NOT NULL, status VARCHAR(8) NOT NULL,
  day INT NOT NULL, total INT NOT NULL, UNIQUE KEY by_code (customer_id, code), KEY by_status (status), KEY by_day (day),
  FOREIGN KEY (customer_id) REFERENCES customer (id) ON DELETE CASCADE);
CREATE TABLE line (purchase_id INT NOT NULL, sku VARCHAR(8) NOT NULL, amount INT NOT NULL, PRIMARY KEY (purchase_id, sku), KEY by_sku (sku),
  FOREIGN KEY (purchase_id) REFERENCES purchase (id) ON DELETE CASCADE);
INSERT INTO customer VALUES (1, 'a@shop', 90), (3, 'c@shop', 40), (5, 'e@shop', 0);
INSERT INTO product VALUES ('cup', 1, 9), ('ink', 1, 2), ('pen', 2, 0);
INSERT INTO purchase VALUES (10, 3, 'k1', 'open', 8, 5), (20, 1, 'k1', 'paid', 4, 7), (30, 1, 'k2', 'open', 6, 1), (40, 5, 'k1', 'sent', 2, 3);
INSERT INTO line VALUES (10, 'cup', 1), (10, 'pen', 2), (20, 'ink', 1), (30, 'cup', 3);
`

// shopValues has values that the rows have, and some that they lack.
var shopValues = map[string][]string{
	"customer": {"1", "1", "3", "3", "5", "4"}, "email": {"'a@shop'", "'c@shop'", "'d@shop'"},
	"sku": {"'cup'", "'ink'", "'pen'", "'mat'"}, "shelf": {"1", "2"},
	"purchase": {"10", "20", "30", "40", "25"}, "code": {"'k1'", "'k2'", "'k3'"},
	"status": {"'open'", "'open'", "'paid'", "'sent'"}, "day": {"3", "5", "6", "9"},
	"lock": {"FOR UPDATE", "FOR UPDATE", "LOCK IN SHARE MODE"},
}

// shopStatements are what an application sends. None has a hint.
var shopStatements = strings.Split(`SELECT credit FROM customer WHERE id = {customer} {lock}
SELECT id FROM customer WHERE email = {email} {lock}
UPDATE customer SET credit = credit - 5 WHERE id = {customer}
UPDATE customer SET credit = credit + 5 WHERE email = {email}
UPDATE customer SET credit = credit + 1 WHERE id IN ({customer}, {customer})
INSERT INTO customer (email, credit) VALUES ({email}, 0) ON DUPLICATE KEY UPDATE credit = credit + 1
INSERT IGNORE INTO customer (email, credit) VALUES ({email}, 0)
DELETE FROM customer WHERE id = {customer}
UPDATE product SET stock = stock - 1 WHERE sku = {sku} AND stock > 0
UPDATE product SET stock = stock + 10 WHERE shelf = {shelf}
REPLACE INTO product VALUES ({sku}, {shelf}, 5)
SELECT sku, stock FROM product WHERE shelf = {shelf} ORDER BY sku {lock}
INSERT INTO purchase (customer_id, code, status, day, total) VALUES ({customer}, {code}, 'open', {day}, 0)
INSERT INTO purchase (customer_id, code, status, day, total) VALUES ({customer}, {code}, 'open', {day}, 1) ON DUPLICATE KEY UPDATE total = total + VALUES(total)
SELECT * FROM purchase WHERE customer_id = {customer} {lock}
SELECT id FROM purchase WHERE customer_id = {customer} AND code = {code} {lock}
SELECT id, total FROM purchase WHERE status = {status} ORDER BY id LIMIT 1 FOR UPDATE
SELECT id FROM purchase WHERE id <= {purchase} ORDER BY id DESC LIMIT 1 {lock}
SELECT SUM(total) FROM purchase WHERE day BETWEEN 4 AND {day} {lock}
SELECT COUNT(*) FROM purchase WHERE status = {status} {lock}
UPDATE purchase SET status = {status} WHERE id = {purchase}
UPDATE purchase SET status = 'paid' WHERE customer_id = {customer} AND status = 'open'
UPDATE purchase SET status = 'taken' WHERE status = {status} ORDER BY id LIMIT 1
UPDATE purchase SET total = total + 1 WHERE day > {day}
DELETE FROM purchase WHERE day < {day}
DELETE FROM purchase WHERE status = {status} LIMIT 1
DELETE FROM purchase WHERE id = {purchase}
INSERT INTO line VALUES ({purchase}, {sku}, 1)
INSERT INTO line VALUES ({purchase}, {sku}, 1) ON DUPLICATE KEY UPDATE amount = amount + 1
DELETE FROM line WHERE purchase_id = {purchase}
UPDATE line SET amount = 0 WHERE sku = {sku}
SELECT customer_id INTO @c FROM purchase WHERE id = {purchase} {lock}; UPDATE customer SET credit = credit - 1 WHERE id = @c
SELECT MAX(day) INTO @d FROM purchase WHERE customer_id = {customer}; UPDATE purchase SET total = 0 WHERE day >= @d
SELECT p.id, c.credit FROM purchase p JOIN customer c ON c.id = p.customer_id WHERE p.status = {status} {lock}
SELECT l.amount, s.stock FROM line l JOIN product s ON s.sku = l.sku WHERE l.purchase_id = {purchase} {lock}
SELECT c.email, p.total FROM customer c LEFT JOIN purchase p ON p.customer_id = c.id WHERE c.id = {customer} {lock}
UPDATE product s JOIN line l ON l.sku = s.sku SET s.stock = s.stock - l.amount WHERE l.purchase_id = {purchase}
UPDATE customer c JOIN purchase p ON p.customer_id = c.id SET c.credit = c.credit - 1 WHERE p.status = {status}
DELETE l FROM line l JOIN purchase p ON p.id = l.purchase_id WHERE p.customer_id = {customer}
DELETE FROM line WHERE purchase_id IN (SELECT id FROM purchase WHERE status = {status})
UPDATE customer SET credit = 0 WHERE id IN (SELECT customer_id FROM purchase WHERE status = {status})
UPDATE purchase SET total = (SELECT COALESCE(SUM(amount), 0) FROM line WHERE purchase_id = {purchase}) WHERE id = {purchase}
DELETE FROM purchase WHERE status = {status} AND NOT EXISTS (SELECT 1 FROM line WHERE line.purchase_id = purchase.id)
INSERT INTO line SELECT {purchase}, sku, 1 FROM product WHERE shelf = {shelf}`, "\n")

var placeholder = regexp.MustCompile(`\{\w+\}`)

// shop returns a scenario of two or three transactions on a shop's tables.
func shop(random *rand.Rand) string {
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	text := "-- check: deadlock-free\n-- isolation: " + pick([]string{"rr", "rr", "rc"}) + "\n" + shopSetUp
	for session := range 2 + random.IntN(4)/3 {
		text += fmt.Sprintf("-- session %c\nBEGIN;\n", 'A'+session)
		for range 1 + random.IntN(3) {
			text += pick(shopStatements) + ";\n"
		}
		text += "COMMIT;\n"
	}
	return placeholder.ReplaceAllStringFunc(text, func(name string) string { return pick(shopValues[name[1:len(name)-1]]) })
}
