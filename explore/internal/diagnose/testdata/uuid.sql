-- The keys are longer than a log prints, and differ only beyond that.
CREATE TABLE device (id CHAR(36) PRIMARY KEY, seen INT NOT NULL);
INSERT INTO device VALUES ('5f0c2a1e-77aa-4c1b-9d30-00000a0000a1', 1), ('5f0c2a1e-77aa-4c1b-9d30-00000a0000b2', 1);
A: BEGIN;
A: UPDATE device SET seen = 2 WHERE id = '5f0c2a1e-77aa-4c1b-9d30-00000a0000a1';
B: BEGIN;
B: UPDATE device SET seen = 2 WHERE id = '5f0c2a1e-77aa-4c1b-9d30-00000a0000b2';
A: UPDATE device SET seen = 3 WHERE id = '5f0c2a1e-77aa-4c1b-9d30-00000a0000b2';
B: UPDATE device SET seen = 3 WHERE id = '5f0c2a1e-77aa-4c1b-9d30-00000a0000a1';
