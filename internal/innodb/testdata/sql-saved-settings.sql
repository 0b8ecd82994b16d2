-- A session reads its settings, saves them and puts them back.
CREATE TABLE part (id INT PRIMARY KEY, qty TINYINT);
A: SET @wait = @@lock_wait_timeout, lock_wait_timeout = 7, @mode = @@sql_mode;
A: SET sql_mode = 'strict_all_tables,ONLY_FULL_GROUP_BY';
A: SELECT @@lock_wait_timeout, @@sql_mode, @@global.lock_wait_timeout = @wait;
A: SET sql_mode = '';
A: INSERT INTO part VALUES (1, 999);
A: SET lock_wait_timeout = @wait, sql_mode = @mode;
A: INSERT INTO part VALUES (2, 999);
A: SELECT @@lock_wait_timeout = @wait, @@sql_mode = @mode;
A: SET @auto = @@autocommit, autocommit = 0;
A: DELETE FROM part WHERE id = 1;
A: SET autocommit = @auto;
A: SET autocommit = @unset;
