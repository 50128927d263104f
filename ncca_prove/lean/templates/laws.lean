/-! The one argument for every law. If each cell's density after a step is related to its density
before plus what some currents bring, then so are the totals, since currents add up to nothing. -/

/-- At each cell whose coordinates have these residues, an amount leaves for another cell. -/
structure Current (α : Type) where
  (<< g.each("a{x}") >> : Int)
  /-- Where the source lies from the target. -/
  (<< g.each("{u}") >> : Int)
<% if g.site %>
  (source target : Fin << g.lattice.sites >>)
<% endif %>
  /-- From the configuration as the source sees it. -/
  amount : Config α → Int

def Current.leaving {α} (J : Current α) (<< g.each("p{x}") >> : Int) (c : Config α) (<< g.x >> : Int) : Int :=
  if << g.each("{x} % p{x} = J.a{x}", " ∧ ") >> then J.amount fun << g.each("{u}") >> => c << g.each("({x} + {u})") >> else 0

def brought {α} (<< g.each("p{x}") >> : Int) (c : Config α) : List (Current α) → Config
  | [] => fun << g.cell >> => 0
  | J :: rest => fun << g.cell >> =>
<% set leaving = "J.leaving " ~ g.each("p{x}") ~ " c " %>
<% if g.site %>
    (if i = J.target then << leaving ~ g.each("({x} + J.{u})") >> else 0) -
    (if i = J.source then << leaving ~ g.x >> else 0) +
<% else %>
    << leaving ~ g.each("({x} + J.{u})") >> - << leaving ~ g.x >> +
<% endif %>
    brought << g.each("p{x}") >> c rest << g.cell >>

theorem total_add (<< g.w >> : Nat) (c d : Config) :
    total << g.w >> (fun << g.cell >> => c << g.cell >> + d << g.cell >>) = total << g.w >> c + total << g.w >> d := by
  simp only [total, sum_add]
  all_goals omega

theorem total_mul (<< g.w >> : Nat) (k : Int) (c : Config) :
    total << g.w >> (fun << g.cell >> => k * c << g.cell >>) = k * total << g.w >> c := by
  simp only [total, ← Int.mul_add, sum_mul]

theorem total_brought {α} {<< g.each("p{x}") >> : Int} {<< g.w >> : Nat} {c : Config α}
    << g.each("(whole{x} : p{x} ∣ {w})") >> (periodic : Periodic << g.w >> c) (currents) :
    total << g.w >> (brought << g.each("p{x}") >> c currents) = 0 := by
  induction currents with
  | nil => simp only [total, brought, Int.add_zero, sum_zero]
  | cons J rest ih =>
    have wraps : ∀ << g.x >>, << g.wraps("J.leaving " ~ g.each("p{x}") ~ " c") >> := by
      unfold Periodic at periodic
      simp only [Current.leaving, periodic, and_self, implies_true,
        << g.each("Int.add_right_comm _ ({w} : Int), wraps_of_dvd whole{x}", ", ") >>]
    have moved : (<< g.sums >> << leaving ~ g.each("({x} + J.{u})") >>) =
        << g.sums >> << leaving ~ g.x >> := by
<< g.each("      refine sum_shift J.{u} (by simp only [wraps, implies_true]) fun {x} => ?_", "\n") >>
      rfl
    rw [brought, total_add, ih]
<% if g.site %>
    have site (j : Fin << g.lattice.sites >>) : <% for i in range(g.lattice.sites) %>j = << i >><< " ∨ " if not loop.last >><% endfor %> := by revert j; decide
    have at_site (j : Fin << g.lattice.sites >>) (f : << g.each("Int →") >> Int) :
        total << g.w >> (fun << g.cell >> => if i = j then f << g.x >> else 0) = << g.sums >> f << g.x >> := by
      obtain << (["rfl"] * g.lattice.sites) | join(" | ") >> := site j <;> simp [total]
    have apart (c d : Config) : total << g.w >> (fun << g.cell >> => c << g.cell >> - d << g.cell >>) = total << g.w >> c - total << g.w >> d := by
      simp only [total, sum_add, sum_sub]
      omega
    rw [apart, at_site, at_site]
<% else %>
    simp only [total, sum_sub]
<% endif %>
    exact (Int.add_zero _).trans (Int.sub_eq_zero_of_eq moved)

theorem total_related {α} (R : Int → Int → Prop) (zero : R 0 0)
    (adds : ∀ a b c d, R a b → R c d → R (a + c) (b + d))
    (<< g.each("p{x}") >> : Int) (currents : List (Current α)) {<< g.w >> : Nat} {c : Config α}
    << g.each("(whole{x} : p{x} ∣ {w})") >> (periodic : Periodic << g.w >> c) (after before : Config)
    (balanced : ∀ << g.cell >>, R (after << g.cell >>) (before << g.cell >> + brought << g.each("p{x}") >> c currents << g.cell >>)) :
    R (total << g.w >> after) (total << g.w >> before) := by
  have sums (n : Nat) (f g : Int → Int) (each : ∀ x, R (f x) (g x)) : R (sum n f) (sum n g) := by
    induction n with
    | zero => exact zero
    | succ n ih => exact adds _ _ _ _ ih (each n)
  rw [← Int.add_zero (total << g.w >> before), ← total_brought << g.each("whole{x}") >> periodic currents, ← total_add]
  refine << g.each("sums _ _ _ fun {x} =>") >> ?_
  exact <% for i in range(1, g.lattice.sites) %>adds _ _ _ _ (<% endfor %>balanced << g.x >><< " 0" if g.site >><% for i in range(1, g.lattice.sites) %>) (balanced << g.x >> << i >>)<% endfor %>

