-- engine: mysql-8.0
-- isolation: rr
-- check: deadlock-free
-- expect: deadlock-free violated

CREATE TABLE token (id INT PRIMARY KEY, owner INT NOT NULL, revoked INT NOT NULL, KEY (owner));
INSERT INTO token VALUES (2, 20, 0);

-- pause: A after 3
A: UPDATE token SET revoked = 1 WHERE owner = 20;
B: DELETE FROM token WHERE id = 2;
-- resume: A
