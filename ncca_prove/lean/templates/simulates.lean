have moves (c : << S >>.Config) (x y : Int) (plain : (x + y) % << colours >> = 0) :
    shift (encode c) x y = encode (<< S >>.shift c << moved >>) := by
  funext u v<< g.site >>
  simp only [shift, << S >>.shift, encode, show (u + x + (v + y)) % << colours >> = (u + v) % << colours >> by omega]
  all_goals repeat' refine ite_congr rfl (fun _ => ?_) fun _ => ?_
  all_goals first | rfl | (congr 2 <;> omega)
intro c states
refine ⟨fun << g.cell >> => ?_, ?_, ?_⟩
· have raised (k : Int) (all : ∀ s : << source >>.Q, Q (s + k)) (<< s.cell >>) := all ⟨_, states << s.cell >>⟩
  unfold encode
  repeat' refine iteInduction (fun _ => ?_) fun _ => ?_
  all_goals first | (apply raised; decide +kernel) | decide +kernel
· funext << s.cell >>
  simp only [decode, encode]
  grind
· funext x y<< g.site >>
  obtain ⟨colour, x, rfl, plain, known⟩ : ∃ colour u : Int, x = colour + u ∧ (u + y) % << colours >> = 0 ∧
      (<% for colour in range(colours) %>colour = << colour >><< " ∨ " if not loop.last >><% endfor %>) := ⟨(x + y) % << colours >>, x - (x + y) % << colours >>, by omega⟩
  suffices shift (<< run >>) x y colour 0<< g.site >> =
      shift (encode (<< S >>.step << source >>.δ c)) x y colour 0<< g.site >> by
    simpa only [shift, Int.zero_add] using this
  simp only [← step_shift, moves _ x y plain, ← << S >>.step_shift]
  let moved : << S >>.Config << source >>.Q := fun <% for x in s.cell.split() %>a<< x >> <% endfor %>=>
    ⟨<< S >>.shift c << moved >><% for x in s.cell.split() %> a<< x >><% endfor %>, states ..⟩
  obtain <% for colour in range(colours) %>rfl<< " | " if not loop.last >><% endfor %> := known
<% for kind in kinds | batch(g.lattice.sites) %>
<% if g.site %>
  · match i with<% for name in kind %> | << loop.index0 >> => exact << name >> moved<% endfor %>

<% else %>
  · exact << kind[0] >> moved
<% endif %>
<% endfor %>
