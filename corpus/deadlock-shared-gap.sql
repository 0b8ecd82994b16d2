-- Two transactions lock one gap, and then both insert into it.
--
-- Each clears the cart of a new customer and fills it. The DELETEs find nothing
-- and lock the same gap, which both may do; each INSERT then waits for the
-- other's lock. They share no row. READ COMMITTED takes no such locks.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free holds at rc

CREATE TABLE cart (customer INT, sku INT, PRIMARY KEY (customer, sku));
INSERT INTO cart VALUES (10, 1), (20, 1);

A: BEGIN;
A: DELETE FROM cart WHERE customer = 13;
B: BEGIN;
B: DELETE FROM cart WHERE customer = 17;
A: INSERT INTO cart VALUES (13, 5); -- waits
B: INSERT INTO cart VALUES (17, 8); -- waits, then error 1213
A: COMMIT;
B: COMMIT;
