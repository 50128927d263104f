/-- The encoding κ. -/
def encode (c : << S >>.Config) : Config := fun << g.cell >> =>
  << encoded >>

/-- The decoding ρ. -/
def decode (c : Config) : << S >>.Config := fun << s.cell >> =>
  << decoded >>
