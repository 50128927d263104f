/-- A state for each cell<< g.cell_words >>. -/
abbrev Config (α := << g.number >>) := << g.config_type >>

<% if with_rules %>
/-- A local rule gives a cell's next state from << g.lattice.arity >> inputs. -/
abbrev Rule := << g.rule_type >>

/-- One step of the automaton. -/
<% if g.site %>
def step (δ : Rule) (c : Config) : Config
<# Lean cannot see that a long list of sites is complete. #>
<% for inputs in g.neighbourhoods("c") %>
  | << g.each("{x}", ", ") >>, << "_" if loop.last and loop.length > 8 else loop.index0 >> => << applied("δ", inputs) >>
<% endfor %>
<% else %>
def step (δ : Rule) (c : Config) : Config := fun << g.x >> =>
  << applied("δ", g.neighbourhoods("c")[0]) >>
<% endif %>

<% endif %>
/-- The configuration lives on a torus of << g.each("{w}", " × ") >>. -/
def Periodic {α} (<< g.w >> : Nat) (c : Config α) : Prop :=
  ∀ << g.x >>, << g.wraps("c") >>

/-- The sum of the states on that torus. -/
def total (<< g.w >> : Nat) (c : Config) : Int :=
  << g.sums >> << g.period("c") >>

<% if with_rules %>
/-- On every torus, a step keeps the total of every configuration over Q. -/
def Conserves (Q : States) (δ : Rule) : Prop :=
  ∀ << g.w >> c, Periodic << g.w >> c → (∀ << g.cell >>, Q (c << g.cell >>)) →
    total << g.w >> (step δ c) = total << g.w >> c

/-- Inputs in Q give an output in Q. -/
def Closed (Q : States) (δ : Rule) : Prop :=
  ∀ << g.inputs >> : Q, Q (δ << g.inputs >>)
<% endif %>
