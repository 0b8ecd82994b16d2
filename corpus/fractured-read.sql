-- One SELECT sees half of a transaction.
--
-- A moves a pallet between warehouses, and B counts while it is in neither.
-- From READ COMMITTED up, a plain SELECT reads from one snapshot.
-- isolation: ru
-- check: serializable, deadlock-free
-- expect: serializable violated, deadlock-free holds
-- expect: serializable holds at rc

CREATE TABLE warehouse (id INT PRIMARY KEY, pallets INT NOT NULL);
INSERT INTO warehouse VALUES (1, 4), (2, 6);

A: BEGIN;
A: UPDATE warehouse SET pallets = pallets - 1 WHERE id = 1;
B: SELECT SUM(pallets) FROM warehouse;
A: UPDATE warehouse SET pallets = pallets + 1 WHERE id = 2;
A: COMMIT;
