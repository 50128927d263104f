/-! Linear combinations of values of δ, added up by Lean's kernel, which is far quicker at it than
a tactic. Variables are numbered. A list of them is packed into one number, the first in the lowest
byte, and stands for δ at those variables. The recursors are used directly, for speed. -/

abbrev Terms := List (Nat × Int)

def byte (code i : Nat) : Nat := Nat.mod (Nat.shiftRight code (Nat.mul 8 i)) 256

def bytes : Nat → Nat → List Nat
  | 0, _ => []
  | n + 1, code => code % 256 :: bytes n (code / 256)

def pack : List Nat → Nat
  | [] => 0
  | first :: rest => first % 256 + 256 * pack rest

theorem bytes_pack (list : List Nat) : bytes list.length (pack list) = list.map (· % 256) := by
  induction list with
  | nil => rfl
  | cons first rest ih =>
    simp only [List.length_cons, bytes, pack, List.map_cons, ← ih]
    exact List.cons_eq_cons.2 ⟨by omega, congrArg _ (by omega)⟩

def renamed (names n : Nat) : Nat → Nat :=
  n.rec (fun _ => 0) fun _ rest code =>
    Nat.add (byte names (Nat.mod code 256)) (Nat.mul 256 (rest (Nat.div code 256)))

theorem bytes_renamed (names n code : Nat) :
    bytes n (renamed names n code) = (bytes n code).map (byte names) := by
  induction n generalizing code with
  | zero => rfl
  | succ n ih =>
    have : byte names (code % 256) < 256 := Nat.mod_lt _ (by decide)
    show bytes (n + 1) (byte names (code % 256) + 256 * renamed names n (code / 256)) = _
    simp only [bytes, List.map_cons, ← ih]
    exact List.cons_eq_cons.2 ⟨by omega, congrArg _ (by omega)⟩

def Terms.value (entry : Nat → Int) : Terms → Int
  | [] => 0
  | (code, k) :: rest => k * entry code + value entry rest

def Terms.only (terms : Terms) (test : Nat → Bool) : Terms :=
  terms.rec [] fun term _ rest => (test term.1).rec rest (term :: rest)

def Terms.weight (terms : Terms) (code : Nat) : Int :=
  terms.rec 0 fun term _ rest => (Nat.beq code term.1).rec rest (Int.add term.2 rest)

theorem Terms.split (entry : Nat → Int) (code : Nat) (terms : Terms) :
    terms.value entry = terms.weight code * entry code +
      (terms.only (Nat.blt code)).value entry + (terms.only (Nat.blt · code)).value entry := by
  induction terms with
  | nil => simp [value, weight, only]
  | cons term rest ih =>
    simp only [value, weight, only] at ih ⊢
    cases same : Nat.beq code term.1 <;> cases above : Nat.blt code term.1 <;>
      cases below : Nat.blt term.1 code <;>
      simp only [← Bool.not_eq_true, Nat.beq_eq, Nat.blt_eq] at same above below <;>
      first | omega | skip
    all_goals simp only [value, ih, Int.add_def, Int.add_mul, same]; omega

def cancels (depth : Nat) : Terms → Bool :=
  depth.rec (fun _ => false) fun _ deeper terms => terms.rec true fun term _ _ =>
    terms.weight term.1 == 0 && deeper (terms.only (Nat.blt term.1)) &&
      deeper (terms.only (Nat.blt · term.1))

theorem value_of_cancels (entry : Nat → Int) {depth : Nat} {terms : Terms}
    (checked : cancels depth terms) : terms.value entry = 0 := by
  induction depth generalizing terms with
  | zero => cases checked
  | succ depth ih =>
    cases terms with
    | nil => rfl
    | cons term rest =>
      obtain ⟨checked, below⟩ := Bool.and_eq_true_iff.1 checked
      obtain ⟨same, above⟩ := Bool.and_eq_true_iff.1 checked
      rw [Terms.split entry term.1, ih above, ih below, eq_of_beq same]
      omega

/-- The rules that some facts are about. -/
structure Family where
  Rule : Type
  arity : Nat
  call : Rule → List Int → Int
  Has : States → Rule → Prop
  uniform : ∀ {Q δ}, Has Q δ → ∀ s : Q, call δ (List.replicate arity s) = s

def Family.entry (family : Family) {Q : States} (δ : family.Rule) (state : Nat → Q) (code : Nat) : Int :=
  family.call δ ((bytes family.arity code).map (state ·))

/-- A sum that is 0 for every rule of the family, at all states. -/
structure Fact (family : Family) where
  terms : Terms
  holds : ∀ {Q δ}, family.Has Q δ → ∀ state : Nat → Q, terms.value (family.entry δ state) = 0

/-- k times the terms with their variables renamed, and then the rest. -/
def Terms.onto (terms : Terms) (n : Nat) (k : Int) (names : Nat) (rest : Terms) : Terms :=
  terms.rec rest fun term _ others => (renamed names n term.1, Int.mul k term.2) :: others

theorem Terms.value_onto {family : Family} {Q : States} (δ : family.Rule) (state : Nat → Q) (terms : Terms) (k names rest) :
    (terms.onto family.arity k names rest).value (family.entry δ state) =
      k * terms.value (family.entry δ fun i => state (byte names i)) + rest.value (family.entry δ state) := by
  induction terms with
  | nil => simp [onto, value]
  | cons term others ih =>
    simp only [onto, value] at ih ⊢
    rw [ih]
    simp only [Family.entry, bytes_renamed, List.map_map, Function.comp_def, Int.mul_def,
      Int.mul_add, Int.mul_assoc, Int.add_assoc]

structure Use (family : Family) where
  k : Int
  fact : Fact family
  names : Nat

def used {family : Family} (uses : List (Use family)) : Terms :=
  uses.rec [] fun use _ rest => use.fact.terms.onto family.arity use.k use.names rest

/-- k times the terms cancel against the uses. -/
def follows {family : Family} (terms : Terms) (k : Int) (uses : List (Use family)) : Bool :=
  k != 0 && cancels 100000 (terms.map (fun term => (term.1, k * term.2)) ++ used uses)

def Fact.derived {family : Family} (terms : Terms) (k : Int) (uses : List (Use family))
    (checked : follows terms k uses := by decide +kernel) : Fact family where
  terms := terms
  holds {Q δ} has state := by
    obtain ⟨nonzero, checked⟩ := Bool.and_eq_true_iff.1 checked
    have none (uses : List (Use family)) : (used uses).value (family.entry δ state) = 0 := by
      induction uses with
      | nil => rfl
      | cons use rest ih =>
        refine (Terms.value_onto ..).trans ?_
        rw [use.fact.holds has, Int.mul_zero, Int.zero_add]
        exact ih
    have scaled (terms : Terms) :
        Terms.value (family.entry δ state) (terms.map (fun term => (term.1, k * term.2)) ++ used uses) =
          k * terms.value (family.entry δ state) := by
      induction terms <;> simp [Terms.value, Int.mul_add, Int.mul_assoc, *]
    have zero := (scaled terms).symm.trans (value_of_cancels _ checked)
    exact (Int.mul_eq_zero.1 zero).resolve_left (bne_iff_ne.1 nonzero)

def Fact.equal {family : Family} (first second : Nat)
    (equal : ∀ {Q δ}, family.Has Q δ → ∀ state : Nat → Q,
      family.entry δ state first = family.entry δ state second) : Fact family where
  terms := [(first, 1), (second, -1)]
  holds has state := by simp only [Terms.value, equal has state]; omega

/-- One side of a statement, piece for piece, so that its value is that side by definition. -/
inductive Side where
  | number (k : Int)
  | state (i : Nat)
  | rule (code : Nat)
  | at (names : Nat) (side : Side)
  | times (k : Int) (side : Side)
  | negated (side : Side)
  | plus (left right : Side)
  | minus (left right : Side)

def Side.value (family : Family) {Q : States} (δ : family.Rule) (s : Nat → Q) : Side → Int
  | number k => k
  | state i => s (byte i 0)
  | rule code => family.entry δ s code
  | .at names a => a.value family δ fun i => s (byte names i)
  | times k a => k * a.value family δ s
  | negated a => -a.value family δ s
  | plus a b => a.value family δ s + b.value family δ s
  | minus a b => a.value family δ s - b.value family δ s

def Side.constant : Side → Int
  | number k => k
  | state _ | rule _ => 0
  | .at _ a => a.constant
  | times k a => k * a.constant
  | negated a => -a.constant
  | plus a b => a.constant + b.constant
  | minus a b => a.constant - b.constant

/-- k times the side, and then the rest. A state s is written as δ(s, …, s). -/
def Side.onto (n : Nat) (side : Side) : Int → Terms → Terms :=
  side.rec (fun _ _ rest => rest) (fun i k rest => (renamed i n 0, k) :: rest)
    (fun code k rest => (code, k) :: rest) (fun names _ a k rest => Terms.onto (a 1 []) n k names rest)
    (fun c _ a k => a (k * c)) (fun _ a k => a (-k))
    (fun _ _ a b k rest => b k (a k rest)) (fun _ _ a b k rest => b (-k) (a k rest))

theorem Side.value_onto {family : Family} {Q δ} (has : family.Has Q δ) (side : Side)
    (state : Nat → Q) (k rest) :
    (side.onto family.arity k rest).value (family.entry δ state) =
      k * (side.value family δ state - side.constant) + rest.value (family.entry δ state) := by
  have zeros (n : Nat) : bytes n 0 = List.replicate n 0 := by
    induction n <;> simp [bytes, List.replicate_succ, *]
  induction side generalizing state k rest <;> simp only [onto, value] at * <;>
    simp only [constant, Terms.value, Terms.value_onto, *]
  case state i => simp [Family.entry, bytes_renamed, zeros, family.uniform has]
  all_goals grobner

theorem Side.equal {family : Family} (left right : Side) (k : Int) (uses : List (Use family))
    (checked : (left.minus right).constant = 0 ∧
      follows ((left.minus right).onto family.arity 1 []) k uses := by decide +kernel)
    {Q δ} (has : family.Has Q δ) (state : Nat → Q) :
    left.value family δ state = right.value family δ state := by
  have zero := ((left.minus right).value_onto has state 1 []).symm.trans
    ((Fact.derived _ k uses checked.2).holds has state)
  simp only [checked.1, Terms.value, Int.one_mul, Int.sub_zero, Int.add_zero] at zero
  exact Int.eq_of_sub_eq_zero zero
