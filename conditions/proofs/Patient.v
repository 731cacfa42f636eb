(* The supervisor that never aborts is a safe repair of the one that does, within a ceiling that has lost `abort`. *)

From Coq Require Import Lia.
From Desync Require Export Witnesses.

Notation sys := (system_of patient).
Notation obj := (objective_of [] []).
Notation original := (supervisor (system_of aborting)).
Notation limit := (K sys obj original).

Definition k_at q : state limit := ((q, tt), (q, tt), tt).
Definition loop_at p s cs rs := at_ (sys := sys) (p, tt) (s, tt) cs rs.

(* The buffered loop is one cycle of four steps. *)
Inductive cycle : buffered sys -> side -> action -> event -> buffered sys -> Prop :=
| start_sent : cycle (loop_at 0 0 [] []) Supervisor Send 0 (loop_at 0 1 [0] [])
| start_received : cycle (loop_at 0 1 [0] []) Plant Receive 0 (loop_at 1 1 [] [])
| done_sent : cycle (loop_at 1 1 [] []) Plant Send 1 (loop_at 0 1 [] [1])
| done_received : cycle (loop_at 0 1 [] [1]) Supervisor Receive 1 (loop_at 0 0 [] []).
Definition on_cycle x := exists who act e y, cycle x who act e y.

Lemma takes_only {e a rest} : takes sys e [a] rest -> e = a /\ rest = [].
Proof. intros ([| ? [| ? ?]] & v & [=] & -> & _). subst. auto. Qed.

Lemma only_the_cycle {x who act e y} : on_cycle x -> step sys Full x who act e y -> cycle x who act e y /\ on_cycle y.
Proof.
  intros (? & ? & ? & ? & On) Step.
  enough (Cycle : cycle x who act e y) by (split; [| destruct Cycle; do 4 eexists]; [exact Cycle | constructor ..]).
  destruct On; inversion Step
    as [? ? ? ? ? ? Sender N | ? ? ? ? ? ? Sender N | ? ? ? ? ? ? ? T N | ? ? ? ? ? ? ? T N]; subst;
    try destruct (takes_nothing _ _ T); try destruct (takes_only T) as (-> & ->);
    try (destruct e as [| [| [| [| e]]]]; try discriminate); injection N as <-; constructor.
Qed.

Lemma starts_on_cycle : on_cycle (initial sys).
Proof. do 4 eexists. exact start_sent. Qed.

Lemma patient_holds_one m : holds_at_most sys Full m 1.
Proof.
  assert (Stays : forall x w y, path (buffered_loop sys Full m) x w y -> on_cycle x -> on_cycle y).
  { induction 1 as [| ? ? ? ? (? & ? & ? & Step & _) _ IH | ? ? ? ? ? (? & ? & ? & Step & _) _ IH]; intros On;
      [exact On | exact (IH (proj2 (only_the_cycle On Step))) ..]. }
  intros w x Path. destruct (Stays _ _ _ Path starts_on_cycle) as (? & ? & ? & ? & []); simpl; lia.
Qed.

Definition usual (u : watched sys) :=
  on_cycle (fst u) /\ leads limit (start limit) (snd u) (k_at (fst (plant_at (fst u)))).

Lemma patient_is_usual {u} : occurs sys obj Buffered u -> usual u.
Proof.
  intros Occurs. apply (reaches_keeps usual) in Occurs; [exact Occurs | | split; [exact starts_on_cycle | reflexivity]].
  clear. intros u v (On & W) Move.
  destruct Move as [x w act e y Step _ | x w e y sent z Acts _ Hand]; cbn [fst snd] in *.
  - destruct (only_the_cycle On Step) as (Cycle & On'). split; [exact On' |]. inversion Cycle; subst; exact W.
  - replace z with y by (destruct Hand as [| ? ? [[=] | [=]] |]; reflexivity).
    assert (exists act, step sys Full x Plant act e y) as (act & (Cycle & On')%(only_the_cycle On))
      by (destruct Acts; rewrite ?post_nothing; eauto).
    split; [exact On' |]. apply leads_snoc. eexists. split; [exact W |]. inversion Cycle; reflexivity.
Qed.

Lemma cycle_moves {x who act e y} w : cycle x who act e y -> exists w', reaches sys obj Buffered (x, w) (y, w').
Proof.
  destruct 1; eexists.
  - supervisor_sends 0. apply reaches_refl.
  - apply (plant_takes (e := 0)). stepping.
  - eapply reaches_move, (plant_moves _ _ _ _ _ 1);
      [apply by_sending; [stepping | easy ..] | intros _ [] | apply later; discriminate].
  - apply reaches_move, (supervisor_takes (e := 1)). stepping.
Qed.

Lemma goes_round (goal : watched sys -> Prop) {x y} w : on_cycle x -> on_cycle y -> (forall w, goal (y, w)) ->
  achieves sys obj Buffered (x, w) goal.
Proof.
  intros (? & ? & ? & ? & From) (? & ? & ? & ? & To) Goal.
  pose (good x := forall w, achieves sys obj Buffered (x, w) goal).
  assert (Here : good y) by (intros u; exists (y, u); auto using reaches_refl).
  assert (Back : forall x who act e y, cycle x who act e y -> good y -> good x).
  { intros * Cycle Good u. destruct (cycle_moves u Cycle) as (u' & Later). exact (achieves_earlier Later (Good u')). }
  pose proof (Back _ _ _ _ _ start_sent). pose proof (Back _ _ _ _ _ start_received).
  pose proof (Back _ _ _ _ _ done_sent). pose proof (Back _ _ _ _ _ done_received).
  revert w. change (good x). clear Back. clearbody good. destruct From, To; auto.
Qed.

Lemma patient_is_safe : safe sys obj [1].
Proof.
  intros f ((x & w) & (On & _)%patient_is_usual & Fault). destruct f as [r | | | e].
  - destruct Fault as ([] & _).
  - destruct Fault as (e & rest & T & []). cbn [fst] in *. destruct On as (? & ? & ? & ? & Cycle), Cycle;
      try destruct (takes_nothing _ _ T). destruct (takes_only T) as (-> & _). eexists. reflexivity.
  - destruct Fault. apply (goes_round _ w On starts_on_cycle). repeat split.
  - exists e. split; [reflexivity |]. intros [<- | []]. apply Fault, (goes_round _ (y := loop_at 1 1 [] []) w On).
    + do 4 eexists. exact done_sent.
    + intros u. do 2 eexists. apply by_sending; [stepping | easy ..].
Qed.

Lemma abort_is_removed : pruning sys obj original [1] [Transition sys obj original (k_at 1) 2].
Proof.
  apply one_more; [constructor |]. apply raced with 1 (k_at 0); try reflexivity. intros k (_ & _ & ? & [=] & _).
Qed.
