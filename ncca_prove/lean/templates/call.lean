def call (δ : Rule) : List Int → Int
  | [<< g.inputs.split() | join(", ") >>] => δ << g.inputs >>
  | _ => 0
