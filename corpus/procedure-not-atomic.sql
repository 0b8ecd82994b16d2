-- A procedure is no more atomic than the statements in it.
--
-- The procedure tests the stock with a plain SELECT, inside a transaction of
-- its own. B's call sees the last item while A's has not committed, and sells
-- it again. The cure is FOR UPDATE on that SELECT.
-- check: invariant
-- invariant: SELECT MIN(stock) >= 0 FROM item
-- expect: invariant violated, invariant holds at serializable

CREATE TABLE item (id INT PRIMARY KEY, stock INT NOT NULL);
INSERT INTO item VALUES (1, 1);

DELIMITER //
CREATE PROCEDURE reserve(wanted INT)
BEGIN
  DECLARE available INT;
  START TRANSACTION;
  SELECT stock INTO available FROM item WHERE id = wanted;
  IF available > 0 THEN
    UPDATE item SET stock = stock - 1 WHERE id = wanted;
  END IF;
END //
DELIMITER ;

A: CALL reserve(1);
B: CALL reserve(1); -- waits
A: COMMIT;
B: COMMIT;
