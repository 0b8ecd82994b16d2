CREATE TABLE account (
  id INT PRIMARY KEY,
  balance INT NOT NULL
);
