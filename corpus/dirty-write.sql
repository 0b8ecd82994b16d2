-- No level lets two open transactions write the same row.
--
-- If B could overwrite A's uncommitted change, the car might go to one buyer and
-- the bill to the other. A write keeps its lock until the transaction ends, at
-- READ UNCOMMITTED too.
-- isolation: ru
-- check: serializable, invariant, deadlock-free
-- expect: serializable holds, invariant holds, deadlock-free holds
-- invariant: SELECT car.buyer = bill.payer FROM car JOIN bill ON bill.car = car.id

CREATE TABLE car (id INT PRIMARY KEY, buyer VARCHAR(10) NOT NULL);
CREATE TABLE bill (car INT PRIMARY KEY, payer VARCHAR(10) NOT NULL);
INSERT INTO car VALUES (1, 'nobody');
INSERT INTO bill VALUES (1, 'nobody');

A: BEGIN;
A: UPDATE car SET buyer = 'ann' WHERE id = 1;
B: BEGIN;
B: UPDATE car SET buyer = 'bob' WHERE id = 1; -- waits
A: UPDATE bill SET payer = 'ann' WHERE car = 1;
A: COMMIT;
B: UPDATE bill SET payer = 'bob' WHERE car = 1;
B: COMMIT;
