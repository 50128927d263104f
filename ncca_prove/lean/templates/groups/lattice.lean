/-- The generators of the group. A prime marks an inverse. -/
inductive Letter
  |<% for letter in g.letters %> << letter >><< " |" if not loop.last >><% endfor %>

  deriving DecidableEq

def Letter.inverse : Letter → Letter
<% for letter, inverse in g.letters | batch(2) %>
  | .<< letter >> => .<< inverse >> | .<< inverse >> => .<< letter >>
<% endfor %>

abbrev Word := List Letter

/-- The words that are 1 in the group. -/
def relations : List Word :=
  << g.relations >>

/-- A finite set of cells, which each generator permutes so that the relations hold. Every finite
quotient of the group is one. They are to the group what tori are to the plane. -/
structure Space where
  size : Nat
  move : Fin size → Letter → Fin size
  undoes : ∀ g s, move (move g s) s.inverse = g
  obeys : ∀ g, ∀ w ∈ relations, w.foldl move g = g

/-- The cell g·w. -/
def Space.walk (X : Space) (g : Fin X.size) (w : Word) : Fin X.size := w.foldl X.move g

/-- A state for each cell. -/
abbrev Config (X : Space) := Fin X.size → Int

/-- A local rule gives a cell's next state from << g.lattice.arity >> inputs. -/
abbrev Rule := << g.rule_type >>

/-- One step of the automaton. -/
def step {X} (δ : Rule) (c : Config X) : Config X := fun g =>
  << applied("δ", g.neighbourhoods("c")[0]) >>

/-- The sum of the states. -/
def total {X} (c : Config X) : Int := ((List.finRange X.size).map c).sum

/-- On every such space, a step keeps the total of every configuration over Q. -/
def Conserves (Q : States) (δ : Rule) : Prop :=
  ∀ X (c : Config X), (∀ g, Q (c g)) → total (step δ c) = total c

/-- Inputs in Q give an output in Q. -/
def Closed (Q : States) (δ : Rule) : Prop :=
  ∀ << g.inputs >> : Q, Q (δ << g.inputs >>)
