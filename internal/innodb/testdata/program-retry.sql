-- A deadlock in a trigger passes the trigger's handler by, and the procedure's handler tries again.
CREATE TABLE purse (id INT PRIMARY KEY, coins INT NOT NULL);
CREATE TABLE gift (id INT AUTO_INCREMENT PRIMARY KEY, purse_id INT);
INSERT INTO purse VALUES (1, 0), (2, 0), (3, 0), (4, 0), (5, 0), (6, 0);
CREATE TRIGGER given BEFORE INSERT ON gift FOR EACH ROW BEGIN DECLARE CONTINUE HANDLER FOR SQLEXCEPTION SET @swallowed = 1; UPDATE purse SET coins = coins + 1 WHERE id = NEW.purse_id; END;
CREATE PROCEDURE give() BEGIN DECLARE failed INT; SET @tries = 0; REPEAT BEGIN DECLARE EXIT HANDLER FOR 1213 SET failed = 1; SET failed = 0, @tries = @tries + 1; START TRANSACTION; UPDATE purse SET coins = coins - 1 WHERE id = 1; INSERT INTO gift (purse_id) VALUES (2); COMMIT; END; UNTIL NOT failed END REPEAT; END;
A: BEGIN;
A: UPDATE purse SET coins = 5 WHERE id >= 2;
B: CALL give();
A: UPDATE purse SET coins = 5 WHERE id = 1;
A: COMMIT;
B: SELECT @tries, @swallowed;
