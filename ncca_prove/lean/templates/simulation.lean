∀ c : << S >>.Config, (∀ << s.cell >>, << source >>.Q (c << s.cell >>)) →
  (∀ << g.cell >>, Q (encode c << g.cell >>)) ∧ decode (encode c) = c ∧
  << run >> = encode (<< S >>.step << source >>.δ c)
