-- Readers share a record lock, and a writer waits for them all.
--
-- A request also queues behind one that is only waiting: D could share the
-- record with A and B, but C asked first. E's plain SELECT takes no lock.
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE rate (currency CHAR(3) PRIMARY KEY, cents INT NOT NULL);
INSERT INTO rate VALUES ('EUR', 108), ('GBP', 127);

A: BEGIN;
A: SELECT cents FROM rate WHERE currency = 'EUR' LOCK IN SHARE MODE;
B: BEGIN;
B: SELECT cents FROM rate WHERE currency = 'EUR' LOCK IN SHARE MODE;
C: UPDATE rate SET cents = 109 WHERE currency = 'EUR'; -- waits
D: SELECT cents FROM rate WHERE currency = 'EUR' LOCK IN SHARE MODE; -- waits
E: SELECT cents FROM rate WHERE currency = 'EUR';
A: COMMIT;
B: COMMIT;
