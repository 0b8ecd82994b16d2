CREATE TABLE coupon (code VARCHAR(20) PRIMARY KEY, uses_left INT NOT NULL);
CREATE TABLE redemption (receipt CHAR(16) PRIMARY KEY, customer VARCHAR(40) NOT NULL, at DATETIME NOT NULL);
INSERT INTO coupon VALUES ('SPRING', 1);

-- invariant: SELECT uses_left >= 0 FROM coupon
