/-- Python's `a & b`, in two's complement. The bits of `negSucc n` are those that n lacks. -/
def bitAnd : Int → Int → Int
  | .ofNat a, .ofNat b => .ofNat (a &&& b)
  | .ofNat a, .negSucc b | .negSucc b, .ofNat a => .ofNat (a - (a &&& b))
  | .negSucc a, .negSucc b => .negSucc (a ||| b)

/-- Python's `a | b`. -/
def bitOr (a b : Int) : Int := a + b - bitAnd a b

/-- Python's `a ^ b`. -/
def bitXor (a b : Int) : Int := a + b - 2 * bitAnd a b

/-- Python's `entries[i]`, where a negative i counts from the end. -/
def lookUp (entries : List Int) (i : Int) : Int := entries.getD (i % entries.length).toNat 0
