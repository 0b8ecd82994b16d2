mysql> use shop
Reading table information for completion of table and column names
You can turn off this feature to get a quicker startup with -A

Database changed
mysql> show create table item\G
*************************** 1. row ***************************
       Table: item
Create Table: CREATE TABLE `item` (
  `id` int NOT NULL,
  `name` text
) ENGINE=InnoDB
1 row in set (0.00 sec)

MariaDB [shop]> SHOW CREATE TABLE tag;
+-------+--------------+
| Table | Create Table |
+-------+--------------+
| tag   | CREATE TABLE `tag` (
  `id` int NOT NULL
) ENGINE=InnoDB |
+-------+--------------+
1 row in set (0.000 sec)

mysql> insert into item values
    -> (1, 'it''s
    '> long'), (2, 'b');
Query OK, 2 rows affected (0.01 sec)
Records: 2  Duplicates: 0  Warnings: 0

-- session A
mysql> select * from item;
+----+------+
| id | name |
+----+------+
|  1 | it's
long |
|  2 | b    |
+----+------+
2 rows in set (0.00 sec)

mysql> select * from item where id = 1\G
*************************** 1. row ***************************
  id: 1
name: it's
long
1 row in set (0.00 sec)

mysql> update item set name = '' where id = 2; -- T2
Query OK, 1 row affected (0.00 sec)
Rows matched: 1  Changed: 1  Warnings: 0

B: mysql> delete from item
    -> ;
ERROR 1213 (40001): Deadlock found when trying to get lock; try restarting transaction
mysql> exit
Bye
