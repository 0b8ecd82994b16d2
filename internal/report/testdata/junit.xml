<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="6" failures="2" errors="2">
  <testsuite name="db/seats.sql" tests="3" failures="1" errors="0" time="1.5">
    <testcase name="deadlock-free" classname="db/seats.sql" file="db/seats.sql" time="0.5">
      <failure type="violated" message="deadlock"><![CDATA[mysql-8.0, REPEATABLE READ

== deadlock-free: deadlock =====================================================

A and B wait for each other.

Why
  - B's INSERT waits for A, whose SELECT ... FOR UPDATE locked the gap (5, 10)
    of index room. (Steps 2 and 3.)
  - A's DELETE waits for B.

A is the victim because it is the lightest.

As a scenario file, for `explore run`:
  -- check: deadlock-free

  A: SELECT ']]]]><![CDATA[>';
]]></failure>
    </testcase>
    <testcase name="serializable" classname="db/seats.sql" file="db/seats.sql" time="0.5"></testcase>
    <testcase name="binlog-consistent" classname="db/seats.sql" file="db/seats.sql" time="0.5"></testcase>
  </testsuite>
  <testsuite name="db/seats.sql" tests="1" failures="0" errors="1" time="1.5">
    <testcase name="deadlock-free" classname="db/seats.sql" file="db/seats.sql" time="1.5">
      <error type="incomplete" message="the search stopped before the verdict was known"><![CDATA[The search reached its limit of states (--max-states). It covered every schedule
with up to 2 switches.
]]></error>
    </testcase>
  </testsuite>
  <testsuite name="db/seats.sql" tests="1" failures="1" errors="0" time="1.5">
    <testcase name="serializable" classname="db/seats.sql" file="db/seats.sql" time="1.5">
      <failure type="unexpected" message="serializable holds, but the file expects it to be violated. If that is a fix, pin it with `-- expect: serializable holds`."></failure>
    </testcase>
  </testsuite>
  <testsuite name="bad.sql" tests="1" failures="0" errors="1" time="0">
    <testcase name="scenario" classname="bad.sql" file="bad.sql" time="0">
      <error type="unchecked" message="bad.sql:2:4: &lt;no&gt; such table"><![CDATA[bad.sql:2:4: <no> such table]]></error>
    </testcase>
  </testsuite>
</testsuites>
