instance {states : List Int} (p : { s // s ∈ states } → Prop) [DecidablePred p] :
    Decidable (∀ s, p s) :=
  decidable_of_iff (∀ s ∈ states.attach, p s) ⟨fun all s => all s (List.mem_attach ..), fun all s _ => all s⟩
