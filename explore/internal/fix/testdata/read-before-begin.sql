-- The check stands outside the transaction that it decides.
CREATE TABLE coupon (code CHAR(3) PRIMARY KEY, used INT); CREATE TABLE redeem (usr INT, code CHAR(3));
INSERT INTO coupon VALUES ('abc', 0);
-- invariant: SELECT COUNT(*) <= 1 FROM redeem
-- session a x2
SELECT used INTO @u FROM coupon WHERE code = 'abc';
IF @u = 0 THEN
  BEGIN;
  INSERT INTO redeem VALUES (@session, 'abc');
  UPDATE coupon SET used = 1 WHERE code = 'abc';
  COMMIT;
END IF;
