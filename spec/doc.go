// Package spec states InnoDB's rules, with no state: lock modes and their conflicts, which lock a
// search takes on a record and by which rule, what a read sees, and how the engines differ.
package spec
