-- No edit reaches into a procedure, so only a last resort is left.
CREATE TABLE acc (id INT PRIMARY KEY, b INT);
INSERT INTO acc VALUES (1,10),(2,10);
DELIMITER //
CREATE PROCEDURE mv(f INT, t INT) BEGIN
  START TRANSACTION;
  UPDATE acc SET b = b - 1 WHERE id = f;
  UPDATE acc SET b = b + 1 WHERE id = t;
  COMMIT;
END//
DELIMITER ;
-- session a x2
CALL mv(@session, 3 - @session);
