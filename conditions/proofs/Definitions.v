(* Every term that Theorems.v uses. The words are those of docs/theory.md and docs/safety.md. *)

From Coq Require Export Arith Bool List Relation_Operators.
Export ListNotations.

(** * Deterministic automata, of any size *)

Definition event := nat.
Record automaton := { state : Type; start : state; next : state -> event -> option state }.

Fixpoint leads A (q : state A) (w : list event) (last : state A) : Prop :=
  match w with
  | [] => q = last
  | e :: rest => exists q', next A q e = Some q' /\ leads A q' rest last
  end.

Definition can A q e := exists q', next A q e = Some q'.
Definition has_trace A w := exists q, leads A (start A) w q.
Definition reachable A q := exists w, leads A (start A) w q.
Definition commute A q a b := exists last, leads A q [a; b] last /\ leads A q [b; a] last.

(* The lockstep product, in which both take every event. *)
Definition both (A B : automaton) := {|
  start := (start A, start B);
  next q e := match next A (fst q) e, next B (snd q) e with Some a, Some b => Some (a, b) | _, _ => None end |}.
Definition all_of := fold_right both {| start := tt; next _ _ := Some tt |}.

(* An event moves every component that knows it. One that none knows never occurs. *)
Record component := { own :> automaton; knows : event -> bool }.
Definition padded (k : component) := {| start := start k; next q e := if knows k e then next k q e else Some q |}.
Definition known parts e := existsb (fun k => knows k e) parts.
Definition product parts :=
  let A := all_of (map padded parts) in
  {| start := start A; next q e := if known parts e then next A q e else None |}.

(** * Transition systems and their equivalences. The label [None] is the hidden step. *)

Record lts := { node : Type; root : node; edge : node -> option event -> node -> Prop }.
Definition as_lts A := {| root := start A; edge q l q' := exists e, l = Some e /\ next A q e = Some q' |}.

Inductive path L : node L -> list event -> node L -> Prop :=
| path_empty x : path L x [] x
| path_hidden x y w z : edge L x None y -> path L y w z -> path L x w z
| path_visible x e y w z : edge L x (Some e) y -> path L y w z -> path L x (e :: w) z.

Definition weak_trace L w := exists x, path L (root L) w x.
Definition trace_equivalent L M := forall w, weak_trace L w <-> weak_trace M w.
Definition deadlocks_after L w := exists x, path L (root L) w x /\ forall l y, ~ edge L x l y.

(* M matches each step of L, as branching bisimulation asks. *)
Definition answers L M (R : node L -> node M -> Prop) :=
  forall x y l x', R x y -> edge L x l x' ->
    (l = None /\ R x' y) \/ exists y1 y2, path M y [] y1 /\ edge M y1 l y2 /\ R x y1 /\ R x' y2.
Definition branching_bisimilar L M :=
  exists R, R (root L) (root M) /\ answers L M R /\ answers M L (fun y x => R x y).

(** * The one-pass comparison of a system L with an automaton C *)

Section Comparison.
  Variables (L : lts) (C : automaton).

  Definition paired x c := exists w, path L (root L) w x /\ leads C (start C) w c.
  Definition offers x e := exists y, edge L x (Some e) y.
  Definition has_hidden_step x := exists y, edge L x None y.

  Definition nothing_unexpected := forall x c e, paired x c -> offers x e -> can C c e.
  Definition nothing_starves := forall x c e, paired x c -> can C c e -> exists y, path L x [] y /\ offers y e.
  (* A deadlock is a refusal with no visible step either. *)
  Definition nothing_refused := forall x c e, paired x c -> can C c e -> has_hidden_step x \/ offers x e.
End Comparison.

(** * The two loops *)

Inductive side := Plant | Supervisor.
Inductive action := Send | Receive.
Inductive duplex := Full | Half.
Inductive method := M1 | M2 | M3 | M4.

Record system := { plant : automaton; supervisor : automaton; sender : event -> side; queue : event -> nat }.

Definition shows m who act :=
  match m, who, act with
  | M1, Supervisor, _ | M2, Plant, _ | M3, _, Receive | M4, _, Send => true
  | _, _, _ => false
  end.

(* The messages of each direction are listed in the order sent, whatever their queues. *)
Record buffered sys := at_ {
  plant_at : state (plant sys); supervisor_at : state (supervisor sys); commands : list event; responses : list event }.
Arguments at_ {sys}. Arguments plant_at {sys}. Arguments supervisor_at {sys}.
Arguments commands {sys}. Arguments responses {sys}.

Section Loops.
  Variable sys : system.

  Definition closed_loop := both (plant sys) (supervisor sys).
  Definition sent_by who := Forall (fun e => sender sys e = who).
  Definition ordered a b := queue sys a = queue sys b.
  Definition one_queue who := forall a b, sender sys a = who -> sender sys b = who -> ordered a b.

  (* e is the head of its queue in [mail], and [rest] is left without it. *)
  Definition takes e mail rest := exists older newer,
    mail = older ++ e :: newer /\ rest = older ++ newer /\ Forall (fun o => ~ ordered o e) older.

  Inductive step (d : duplex) : buffered sys -> side -> action -> event -> buffered sys -> Prop :=
  | supervisor_sends p s cs rs e s' :
      sender sys e = Supervisor -> next _ s e = Some s' -> (d = Half -> rs = []) ->
      step d (at_ p s cs rs) Supervisor Send e (at_ p s' (cs ++ [e]) rs)
  | plant_sends p s cs rs e p' :
      sender sys e = Plant -> next _ p e = Some p' -> (d = Half -> cs = []) ->
      step d (at_ p s cs rs) Plant Send e (at_ p' s cs (rs ++ [e]))
  | supervisor_receives p s cs rs e s' rs' :
      takes e rs rs' -> next _ s e = Some s' -> step d (at_ p s cs rs) Supervisor Receive e (at_ p s' cs rs')
  | plant_receives p s cs rs e p' cs' :
      takes e cs cs' -> next _ p e = Some p' -> step d (at_ p s cs rs) Plant Receive e (at_ p' s cs' rs).

  Definition initial : buffered sys := at_ (start _) (start _) [] [].
  Definition buffered_loop d m := {|
    root := initial;
    edge x l y := exists who act e, step d x who act e y /\ l = if shows m who act then Some e else None |}.

  Definition bisimilar d m := branching_bisimilar (buffered_loop d m) (as_lts closed_loop).
  Definition keeps_traces d m :=
    trace_equivalent (buffered_loop d m) (as_lts closed_loop) /\
    forall w, deadlocks_after (buffered_loop d m) w -> deadlocks_after (as_lts closed_loop) w.

  Definition holds_at_most d m k :=
    forall w x, path (buffered_loop d m) initial w x -> length (commands x) + length (responses x) <= k.

  (** * The conditions. Those that end in [_in] apply to the closed loop, or to a component in its place. *)

  Definition crossing_in A (slow : event -> bool) := forall c a r,
    reachable A c -> sender sys a = Supervisor -> sender sys r = Plant -> slow r = false ->
    can A c a -> can A c r -> commute A c a r.

  Definition order_in A who (receivable : state A -> event -> Prop) := forall c first between late last,
    reachable A c -> sent_by who (first :: between ++ [late]) -> ~ ordered first late ->
    leads A c (first :: between ++ [late]) last -> receivable c late -> commute A c first late.

  Definition choice_in A who := forall c a b,
    reachable A c -> sender sys a = who -> sender sys b = who -> a <> b ->
    can A c a -> can A c b -> commute A c a b /\ ~ ordered a b.

  Definition no_self_loop_in A := forall q e, reachable A q -> next A q e <> Some q.
  Definition no_one_way_cycle c := forall who w, sent_by who w -> leads closed_loop c w c -> w = [].
  Definition none_slow (_ : event) := false.

  Definition well_posed := forall c e, reachable closed_loop c ->
    match sender sys e with Plant => can _ (fst c) e | Supervisor => can _ (snd c) e end -> can closed_loop c e.
  Definition no_self_loops := no_self_loop_in (plant sys) /\ no_self_loop_in (supervisor sys).
  Definition diamond := forall c a b,
    reachable closed_loop c -> a <> b -> can _ c a -> can _ c b -> commute _ c a b.
  Definition mixed_cycles := no_one_way_cycle (start closed_loop).
  Definition bounded_bursts := forall c, reachable closed_loop c -> no_one_way_cycle c.
  Definition crossing := crossing_in closed_loop none_slow.
  Definition command_order := order_in closed_loop Supervisor (fun c => can (plant sys) (fst c)).
  Definition response_order := order_in closed_loop Plant (fun c => can (supervisor sys) (snd c)).
  Definition command_choice := choice_in closed_loop Supervisor.
  Definition response_choice := choice_in closed_loop Plant.

  Definition plant_confluence parts := plant sys = product parts /\
    forall k, In k parts -> crossing_in k none_slow /\ order_in k Supervisor (can k).
  Definition local_response_order (parts : list component) := forall k, In k parts -> order_in k Plant (can k).
  Definition local_response_choice (parts : list component) := forall k, In k parts -> choice_in k Plant.
  Definition queued_responses_meet parts := forall a b,
    known parts a = true -> known parts b = true -> sender sys a = Plant -> sender sys b = Plant ->
    a <> b -> ordered a b -> exists k, In k parts /\ knows k a = true /\ knows k b = true.

  (* The supervisor can take just the steps that the closed loop can. *)
  Definition tracking := forall c e, reachable closed_loop c -> can (supervisor sys) (snd c) e -> can closed_loop c e.
End Loops.

(** * Safety, in full duplex *)

(* A requirement forbids the traces that it lacks. The plant's trace fixes its state and theirs, and so the marking. *)
Record objective := {
  requirements : list automaton; marked : list event -> Prop; slow : event -> bool; ack : event -> option event }.
Inductive pace := Lockstep | Prompt | Buffered.
Inductive fault := Broken (requirement : automaton) | Stale | Blocking | Dying (e : event).

Section Safety.
  Variables (sys : system) (obj : objective).

  (* A buffered state, with the plant's trace so far. *)
  Definition watched : Type := buffered sys * list event.
  Definition at_rest (x : buffered sys) := commands x = [] /\ responses x = [].
  (* No head can be received. That is so at a rest, and while every head waits. *)
  Definition quiet (x : buffered sys) := forall who e y, ~ step sys Full x who Receive e y.
  Definition allowed w := forall r, In r (requirements obj) -> has_trace r w.

  Definition post (x : buffered sys) (sent : option event) :=
    at_ (plant_at x) (supervisor_at x) (commands x) (responses x ++ match sent with Some r => [r] | None => [] end).

  (* The plant performs e. The last argument is the response or acknowledgement that it sends in that step. *)
  Inductive acts pace x e : buffered sys -> option event -> Prop :=
  | by_sending y : step sys Full x Plant Send e y -> (pace = Lockstep -> at_rest x) -> (slow obj e = true -> quiet x) ->
      acts pace x e y (Some e)
  | by_receiving y : step sys Full x Plant Receive e y -> acts pace x e (post y (ack obj e)) (ack obj e).

  (* What becomes of that message. The prompt loop has no step in which the supervisor refuses it. *)
  Inductive handover pace y : option event -> buffered sys -> Prop :=
  | nothing_sent : handover pace y None y
  | at_once r z : pace = Prompt \/ slow obj r = true -> step sys Full y Supervisor Receive r z ->
      handover pace y (Some r) z
  | later r : pace <> Prompt -> (slow obj r = true -> forall z, ~ step sys Full y Supervisor Receive r z) ->
      handover pace y (Some r) y.

  Inductive move pace : watched -> watched -> Prop :=
  | supervisor_moves x w act e y : step sys Full x Supervisor act e y -> (pace = Lockstep -> act = Send -> at_rest x) ->
      move pace (x, w) (y, w)
  | plant_moves x w e y sent z : acts pace x e y sent -> allowed (w ++ [e]) -> handover pace y sent z ->
      move pace (x, w) (z, w ++ [e]).

  Definition reaches pace := clos_refl_trans watched (move pace).
  Definition occurs pace := reaches pace (initial sys, []).
  Definition performs pace (u : watched) e := exists y sent, acts pace (fst u) e y sent.
  Definition breaks pace u r := In r (requirements obj) /\ exists e, performs pace u e /\ ~ has_trace r (snd u ++ [e]).
  (* A breaking step counts as reaching every goal. *)
  Definition achieves pace u (goal : watched -> Prop) :=
    exists v, reaches pace u v /\ (goal v \/ exists r, breaks pace v r).

  Definition fault_at pace (u : watched) f :=
    match f with
    | Broken r => breaks pace u r
    | Stale => exists e rest, takes sys e (commands (fst u)) rest /\ ~ can _ (plant_at (fst u)) e
    | Blocking => ~ achieves pace u (fun v => at_rest (fst v) /\ marked obj (snd v))
    | Dying e => ~ achieves pace u (fun v => performs pace v e)
    end.
  Definition has_fault pace f := exists u, occurs pace u /\ fault_at pace u f.
  (* The only faults are the deaths of events that are no goals. *)
  Definition safe (goals : list event) := forall f, has_fault Buffered f -> exists e, f = Dying e /\ ~ In e goals.

  Definition acks_are_responses := forall e r, ack obj e = Some r -> sender sys r = Plant.
  Definition attentive_from u := forall x w e y r,
    reaches Prompt u (x, w) -> acts Prompt x e y (Some r) -> allowed (w ++ [e]) -> can _ (supervisor_at y) r.
  Definition attentive := attentive_from (initial sys, []).

  (** * The ceiling. Its K is made with the [original] supervisor, for which that of [sys] is a repair. *)

  Variables (original : automaton) (goals : list event).
  Definition K := both (both (plant sys) original) (all_of (requirements obj)).
  Inductive removal := State (k : state K) | Transition (k : state K) (e : event).

  (* K has this path, and no state or transition of it is gone. *)
  Fixpoint remains gone k w last : Prop :=
    ~ In (State k) gone /\
    match w with
    | [] => k = last
    | e :: rest => ~ In (Transition k e) gone /\ exists k', next K k e = Some k' /\ remains gone k' rest last
    end.
  Definition lacks gone k e := forall k', ~ remains gone k [e] k'.
  Definition marked_state k := exists w, leads K (start K) w k /\ marked obj w.

  Inductive removable gone : removal -> Prop :=
  | raced k a r k' : sender sys a = Supervisor -> sender sys r = Plant -> slow obj r = false ->
      next K k r = Some k' -> lacks gone k' a -> removable gone (Transition k a)
  | uncontrollable (k : state K) r : sender sys r = Plant -> can (plant sys) (fst (fst k)) r -> lacks gone k r ->
      removable gone (State k)
  | unmarked k : (forall w k', remains gone k w k' -> ~ marked_state k') -> removable gone (State k)
  | goal_lost k e : In e goals -> (forall w k', ~ remains gone k (w ++ [e]) k') -> removable gone (State k).

  (* The rules, applied in any order and any number of times. The ceiling is what remains at the end. *)
  Inductive pruning : list removal -> Prop :=
  | untouched : pruning []
  | one_more gone item : pruning gone -> removable gone item -> pruning (item :: gone).
End Safety.

(** * One buffer for each channel, as the program keeps them *)

Inductive buffer := Queue | Bag.

Section Channels.
  Variables (sys : system) (kind : buffer) (channel : event -> nat) (d : duplex).

  Definition contents := nat -> list event.
  Definition put (held : contents) e messages : contents := fun h => if h =? channel e then messages else held h.
  Definition channelled : Type := state (plant sys) * state (supervisor sys) * contents.

  Definition transfers (held : contents) who act e (held' : contents) :=
    match act with
    | Send => sender sys e = who /\ held' = put held e (held (channel e) ++ [e]) /\
        (d = Half -> forall h message, In message (held h) -> sender sys message = who)
    | Receive => sender sys e <> who /\ exists older newer,
        held (channel e) = older ++ e :: newer /\ held' = put held e (older ++ newer) /\ (kind = Queue -> older = [])
    end.

  Definition channel_step (x : channelled) who act e (y : channelled) :=
    let '(p, s, held) := x in let '(p', s', held') := y in
    transfers held who act e held' /\
    match who with Plant => next _ p e = Some p' /\ s' = s | Supervisor => next _ s e = Some s' /\ p' = p end.

  (* The queues of [sys] are the channels, or for bags the events. A channel has one direction. *)
  Definition describes :=
    (forall a b, channel a = channel b -> sender sys a = sender sys b) /\
    forall a b, ordered sys a b <-> match kind with Queue => channel a = channel b | Bag => a = b end.
End Channels.

(** * Finite models, as the tests write them *)

(* State 0 is initial. Each state lists its events with their targets. *)
Record table := { alphabet : list event; rows : list (list (event * nat)) }.
Record model := {
  plant_tables : list table; supervisor_tables : list table; command_events : list event; queues : list nat }.

Definition among (events : list event) e := existsb (Nat.eqb e) events.
Definition component_of t := {|
  knows := among (alphabet t);
  own := {| start := 0; next q e :=
    if among (alphabet t) e then option_map snd (find (fun edge => fst edge =? e) (nth q (rows t) [])) else None |} |}.
Definition parts_of m := map component_of (plant_tables m).
Definition system_of m := {|
  plant := product (parts_of m);
  supervisor := product (map component_of (supervisor_tables m));
  sender e := if among (command_events m) e then Supervisor else Plant;
  queue e := nth e (queues m) 0 |}.
