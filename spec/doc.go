// Package spec states InnoDB's rules as functions with no state. The engine describes a situation, asks a function
// here, and does what it answers. So these rules are the ones that every verdict rests on.
//
// # Reading order
//
// The first four items are the core. The examples run them on a table of two rows.
//
//  1. lock.go: what a [Lock] covers, and who waits for whom ([MustWait]).
//  2. isolation.go: whether a statement locks or reads a snapshot ([Profile.Reads]).
//  3. mvcc.go: which version of a row a read returns ([Reading.Picks]).
//  4. rule.go and search.go: the five rules, which give a search its lock on each record ([Profile.Decide]).
//  5. write.go: the locks of inserts, unique keys and foreign keys, and who inherits a lock when its record goes.
//     predicate.go has what a spatial index takes in place of gap locks ([Profile.Guards]).
//  6. queue.go and deadlock.go: the order of a queue, and a deadlock's victim ([DeadlockRules.Victim]).
//  7. table.go and metadata.go: the locks on whole tables, in InnoDB and in the server above it.
//  8. profile.go: a [Profile] is one engine, as a list of the behaviours in which the engines differ.
//
// Package dialect has the engines' differences in SQL, which no rule here depends on.
// A name in brackets, such as (lock_rec_has_to_wait), is the function that does the same job in the server.
package spec
