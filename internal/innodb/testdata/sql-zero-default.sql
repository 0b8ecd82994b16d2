-- MySQL 8 trusts the default of a column that is left out, but checks one that is asked for.
SET sql_mode = '';
CREATE TABLE post (id INT PRIMARY KEY, sent DATETIME NOT NULL DEFAULT '0000-00-00 00:00:00');
A: INSERT INTO post (id) VALUES (1);
A: INSERT INTO post VALUES (2, DEFAULT);
A: REPLACE INTO post SET id = 3;
