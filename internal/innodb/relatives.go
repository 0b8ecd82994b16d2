package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// opened lists the tables that a statement of the moving session takes metadata locks on, its own first.
func (o *opener) opened(p *plan.Statement) []plan.TableUse {
	rules := &o.Profile.Metadata
	if rules.UncheckedOpensNone && !o.self().settings.foreignKeyChecks && p.Kind != plan.LockTables {
		rules = &spec.MetadataRules{}
	}
	return Opened(rules, p)
}

// Opened lists a statement's tables, then those that the server opens because of their foreign keys.
func Opened(rules *spec.MetadataRules, p *plan.Statement) []plan.TableUse {
	own, found := slices.Clone(p.Tables), relatives{rules: rules}
	for _, w := range p.Writes {
		found.follow(w.Table, w.Kind)
	}
	for i, use := range own {
		joined := slices.Contains(p.Joined, use.Table)
		own[i].Write = use.Write || joined
		switch {
		case joined && rules.JoinedOpenRelatives:
			found.follow(use.Table, plan.UpdateRow)
		case p.Kind == plan.LockTables && use.Write:
			found.follow(use.Table, plan.DeleteRow)
			found.follow(use.Table, plan.UpdateRow)
		}
	}
	if p.Kind == plan.LockTables {
		for _, m := range p.Prelocked {
			own = append(own, m.TableUse)
		}
	}
	return append(own, found.uses...)
}

// relatives collects the tables that the checks and cascades of a statement's writes could reach.
type relatives struct {
	rules *spec.MetadataRules
	uses  []plan.TableUse
}

func (r *relatives) add(t *schema.Table, write bool) (isNew bool) {
	use := plan.TableUse{Table: t, Write: write}
	if slices.Contains(r.uses, use) {
		return false
	}
	r.uses = append(r.uses, use)
	return true
}

func (r *relatives) follow(t *schema.Table, kind plan.WriteKind) {
	if r.rules.OpensParents && kind != plan.DeleteRow {
		for _, parent := range parents(t) {
			r.add(parent, false)
		}
	}
	for _, fk := range t.ReferencedBy {
		action := [...]schema.Action{plan.InsertRow: schema.Restrict, plan.UpdateRow: fk.OnUpdate, plan.DeleteRow: fk.OnDelete}[kind]
		if !r.rules.OpensChildren(kind == plan.InsertRow) {
			continue
		}
		isNew := r.add(fk.Child.Table, action != schema.Restrict)
		if !isNew {
			continue
		}
		switch action {
		case schema.SetNull:
			r.follow(fk.Child.Table, plan.UpdateRow)
		case schema.Cascade:
			r.follow(fk.Child.Table, kind)
		}
	}
}

func parents(t *schema.Table) (tables []*schema.Table) {
	for _, fk := range t.ForeignKeys {
		if fk.Parent != nil {
			tables = append(tables, fk.Parent.Table)
		}
	}
	return tables
}

func children(t *schema.Table) (tables []*schema.Table) {
	for _, fk := range t.ReferencedBy {
		tables = append(tables, fk.Child.Table)
	}
	return tables
}

// cascadeSources adds the tables whose writes can cascade into t.
func cascadeSources(found []*schema.Table, t *schema.Table) []*schema.Table {
	for _, fk := range t.ForeignKeys {
		if fk.Parent != nil && (fk.OnDelete != schema.Restrict || fk.OnUpdate != schema.Restrict) && !slices.Contains(found, fk.Parent.Table) {
			found = cascadeSources(append(found, fk.Parent.Table), fk.Parent.Table)
		}
	}
	return found
}

// rewired lists the tables whose foreign keys, as the dictionary has them, DDL may touch: the parents of the keys that it
// makes, drops or renames, and the children of a table that stays.
func rewired(p *plan.Statement) (tables []*schema.Table) {
	for _, t := range p.Change.Named {
		tables = slices.Concat(tables, parents(t), children(t))
	}
	for _, t := range changedTables(p) {
		after := p.Change.Catalog.Table(t.Name)
		if p.Change.Method != schema.Outright {
			tables = append(tables, children(t)...)
		}
		for _, fk := range t.ForeignKeys {
			stays := after != nil && slices.ContainsFunc(after.ForeignKeys, func(o *schema.ForeignKey) bool { return o.Name == fk.Name })
			if fk.Parent != nil && !stays {
				tables = append(tables, fk.Parent.Table)
			}
		}
	}
	return tables
}
