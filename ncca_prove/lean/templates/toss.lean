/-- << chance.denominator >> times the mean of f, when the coin << coin >> of the cell << g.tuple("{x}") >> is 1 with probability << chance >>. -/
def << name >> (c : Config State) (<< g.x >> : Int) (f : Config State → Int) : Int :=
  let fell (outcome : Int) : Config State := fun << g.each("{u}") >> =>
    if << g.each("{u} = {x}", " ∧ ") >> then { c << g.each("{u}") >> with << coin >> := outcome } else c << g.each("{u}") >>
  << chance.numerator >> * f (fell 1) + << chance.denominator - chance.numerator >> * f (fell 0)
