package compile

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// isHarmless reports whether a setting changes no result and no lock.
func isHarmless(name string) bool {
	v, _ := expr.AnyEnginesVariable(name)
	return v.Idle || strings.HasPrefix(name, "character_set_") || strings.HasPrefix(name, "session_track_")
}

// isServerWide reports whether only SET GLOBAL changes a setting.
func isServerWide(name string) bool {
	v, _ := expr.AnyEnginesVariable(name)
	return v.Global && !slices.Contains([]string{"general_log", "slow_query_log"}, name) // a session of MariaDB has these
}

// connectionSettings decide how a statement's literals are read and compared.
var connectionSettings = []string{"character_set_client", "character_set_connection", "collation_connection"}

// connectionText refuses a character set or a collation for a session's connection that is far from the modelled one.
// Those that it lets pass differ only where no column takes part, in trailing spaces and outside ASCII.
func (c *compiler) connectionText(t parse.Token) {
	name := strings.ToLower(t.Text)
	charset, _, isCollation := strings.Cut(name, "_")
	near := slices.Contains([]string{"utf8", "utf8mb3", "utf8mb4"}, charset) && (!isCollation || strings.HasSuffix(name, "_ci"))
	if !near && !c.options.Setup && !t.Is("DEFAULT") {
		c.Refuse(t, "a connection in %s", t.String())
	}
}

// fixed settings are modelled at these values only, which all mean the same.
var fixed = map[string][]string{
	"auto_increment_increment": {"1"},
	"auto_increment_offset":    {"1"},
	"check_constraint_checks":  {"1", "on", "true"},
	"completion_type":          {"0", "no_chain"},
	"default_storage_engine":   {"innodb"},
	"innodb_table_locks":       {"1", "on", "true"},
	"sql_auto_is_null":         {"0", "off", "false"},
	"sql_safe_updates":         {"0", "off", "false"},
	"sql_select_limit":         {"18446744073709551615"},
	"storage_engine":           {"innodb"},
	"time_zone":                {"+00:00", "+0:00", "-00:00", "utc", "etc/utc", "gmt", "system"},
	"unique_checks":            {"1", "on", "true"},
}

const byDefault = "default"

// meaning turns an assignment into the settings that the model follows, or refuses it.
func (c *compiler) meaning(a assignment) []plan.Setting {
	if a.name == "sql_mode" {
		return c.sqlMode(a)
	}
	text := c.constant(a)
	switch a.name {
	case "autocommit":
		return []plan.Setting{{Name: plan.Autocommit, On: c.flag(a, text, true)}}
	case "foreign_key_checks":
		return []plan.Setting{{Name: plan.ForeignKeyChecks, On: c.flag(a, text, true)}}
	case "innodb_snapshot_isolation":
		return []plan.Setting{{Name: plan.SnapshotIsolation, On: c.flag(a, text, c.Profile.SnapshotIsolation)}}
	case "transaction_read_only", "tx_read_only":
		return []plan.Setting{readOnlySetting(a.within, c.flag(a, text, false))}
	case "transaction_isolation", "tx_isolation":
		return []plan.Setting{isolationSetting(a.within, c.level(a, text))}
	case "optimizer_switch":
		return c.optimizerSwitch(a, text)
	}
	values, known := fixed[a.name]
	switch {
	case c.options.Setup && (a.name == "unique_checks" || a.name == "sql_safe_updates" || a.name == "restrict_fk_on_non_standard_key"):
	case !known:
		c.Refuse(a.at, "the setting %s", a.name)
	case text != byDefault && !slices.Contains(values, text):
		c.Refuse(a.at, "%s = %s", a.name, text)
	}
	return nil
}

// constant returns an assignment's value in lower case.
func (c *compiler) constant(a assignment) string {
	t := a.value[0]
	if c.restoresSaved(a) {
		return byDefault
	}
	if len(a.value) > 1 || t.Kind == parse.Variable || t.Kind == parse.Setting {
		c.Refuse(t, "setting %s to anything but a constant", a.name)
	}
	return strings.ToLower(t.Text)
}

// restoresSaved reports whether a dump is putting back a setting that it saved.
func (c *compiler) restoresSaved(a assignment) bool {
	return c.options.Setup && slices.ContainsFunc(a.value, func(t parse.Token) bool { return t.Kind == parse.Variable })
}

func (c *compiler) flag(a assignment, text string, initially bool) bool {
	switch text {
	case "1", "on", "true":
		return true
	case "0", "off", "false":
		return false
	case byDefault:
		return initially
	}
	c.Reject(a.value[0], 1231, "%s is ON or OFF, not %q", a.name, text)
	return false
}

func (c *compiler) level(a assignment, text string) spec.Isolation {
	for level := spec.ReadUncommitted; level <= spec.Serializable; level++ {
		number := string(rune('0' + level - spec.ReadUncommitted))
		if text == number || strings.EqualFold(text, strings.ReplaceAll(level.String(), " ", "-")) {
			return level
		}
	}
	if text == byDefault {
		c.Refuse(a.at, "%s = DEFAULT", a.name)
	}
	c.Reject(a.value[0], 1231, "%s is 'READ-UNCOMMITTED', 'READ-COMMITTED', 'REPEATABLE-READ' or 'SERIALIZABLE', not %q", a.name, text)
	return 0
}

// unplanned are the optimizer's strategies that the planner never picks.
var unplanned = []string{
	"batched_key_access", "index_merge_intersection", "index_merge_sort_intersection", "index_merge_sort_union",
	"mrr", "rowid_filter", "skip_scan",
}

// optimizerSwitch follows index condition pushdown, and lets the unplanned strategies be switched off.
func (c *compiler) optimizerSwitch(a assignment, text string) (settings []plan.Setting) {
	for item := range strings.SplitSeq(text, ",") {
		switch name, state, _ := strings.Cut(strings.TrimSpace(item), "="); {
		case name == byDefault:
			settings = append(settings, plan.Setting{Name: plan.ConditionPushdown, On: true})
		case name == "index_condition_pushdown":
			settings = append(settings, plan.Setting{Name: plan.ConditionPushdown, On: c.flag(a, state, true)})
		case state == byDefault:
		case state == "off" && slices.Contains(unplanned, name):
		default:
			c.Refuse(a.at, "optimizer_switch's %s", item)
		}
	}
	return settings
}
