-- A report that only reads makes two writers unserializable.
--
-- The till books a sale to the day that it saw open, and the manager closes that
-- day. Alone they are serializable: the sale came first. But the report sees the
-- day closed and without the sale, and then the closed day's total changes.
-- check: serializable, deadlock-free
-- expect: serializable violated, deadlock-free holds
-- expect: serializable holds at serializable

CREATE TABLE ledger (id INT PRIMARY KEY, open_day INT NOT NULL);
CREATE TABLE sale (id INT PRIMARY KEY, day INT NOT NULL, cents INT NOT NULL);
INSERT INTO ledger VALUES (1, 1);
INSERT INTO sale VALUES (1, 1, 500);

till: BEGIN;
till: SELECT open_day INTO @day FROM ledger WHERE id = 1;
manager: UPDATE ledger SET open_day = open_day + 1 WHERE id = 1;
report: BEGIN;
report: SELECT open_day INTO @day FROM ledger WHERE id = 1;
report: SELECT SUM(cents) FROM sale WHERE day = @day - 1;
report: COMMIT;
till: INSERT INTO sale VALUES (2, @day, 300);
till: COMMIT;
