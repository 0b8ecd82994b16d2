-- A foreign key's check shares the parent, which both then update.
CREATE TABLE post (id BIGINT UNSIGNED PRIMARY KEY, comments INT NOT NULL);
CREATE TABLE comment (id INT AUTO_INCREMENT PRIMARY KEY, post BIGINT UNSIGNED NOT NULL, body TEXT NOT NULL, FOREIGN KEY (post) REFERENCES post (id));
INSERT INTO post VALUES (301, 0), (302, 5);
A: BEGIN;
A: INSERT INTO comment (post, body) VALUES (302, 'first');
B: BEGIN;
B: INSERT INTO comment (post, body) VALUES (302, 'second');
A: UPDATE post SET comments = comments + 1 WHERE id = 302;
B: UPDATE post SET comments = comments + 1 WHERE id = 302;
