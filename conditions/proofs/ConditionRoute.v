(* Route 1 of docs/safety.md: under the conditions, the buffered loop has the faults of lockstep. *)

From Desync Require Export Square Watched.

Section Route.
  Context {sys : system} {obj : objective}.
  Notation C := (closed_loop sys).
  Notation reaches := (reaches sys obj).
  Notation square := (square (sys := sys) (slow obj)).
  Hypotheses (Posed : well_posed sys) (Commands : command_order sys) (Responses : response_order sys).
  Hypotheses (Cross : crossing_in sys C (slow obj)) (No_acks : forall e, ack obj e = None).

  Let advance {x who act e y c1 c2 c3} :=
    @square_step sys (slow obj) Full x who act e y c1 c2 c3 Posed Commands Responses (or_intror Cross).

  Lemma receives {pace p s cs rs e p' cs' w} : takes sys e cs cs' -> next _ p e = Some p' -> allowed obj (w ++ [e]) ->
    reaches pace (at_ p s cs rs, w) (at_ p' s cs' rs, w ++ [e]).
  Proof.
    intros T N Allowed. pose proof (by_receiving _ obj pace _ _ _ (plant_receives _ Full p s _ rs _ _ _ T N)) as Acts.
    rewrite No_acks, post_nothing in Acts.
    exact (reaches_move (plant_moves _ _ _ _ _ _ _ _ _ Acts Allowed (nothing_sent _ _ _ _))).
  Qed.

  Lemma lockstep_performs {c e c'} w : next C c e = Some c' ->
    exists x, reaches Lockstep (rest_at c, w) (x, w) /\ performs sys obj Lockstep (x, w) e /\
      (allowed obj (w ++ [e]) -> reaches Lockstep (x, w) (rest_at c', w ++ [e])).
  Proof.
    intros N. destruct (passes_one_message (d := Full) N) as (x & Out & In).
    assert (Rest : at_rest sys (rest_at c)) by (split; reflexivity). destruct (sender sys e).
    - pose proof (by_sending _ obj Lockstep _ _ _ Out (fun _ => Rest) (fun _ => rest_is_quiet Rest)) as Acts.
      exists (rest_at c). split; [apply reaches_refl | split; [exists x, (Some e); exact Acts |]]. intros Allowed.
      pose proof (fun z H => reaches_move (plant_moves _ _ _ _ _ _ _ _ z Acts Allowed H)) as Go.
      destruct (slow obj e) eqn:Slow; [apply Go, at_once; auto |].
      apply (reaches_trans (v := (x, w ++ [e])));
        [apply Go, later; congruence | exact (reaches_move (supervisor_takes In))].
    - pose proof (by_receiving _ obj Lockstep _ _ _ In) as Acts. rewrite No_acks, post_nothing in Acts.
      exists x. split; [exact (reaches_move (supervisor_moves _ _ _ _ _ _ _ _ Out (fun _ _ => Rest))) |].
      split; [do 2 eexists; exact Acts |]. intros Allowed.
      exact (reaches_move (plant_moves _ _ _ _ _ _ _ _ _ Acts Allowed (nothing_sent _ _ _ _))).
  Qed.

  Lemma quiet_only_at_rest {x c1 c2 c3} : square x c1 c2 c3 -> quiet sys x -> at_rest sys x.
  Proof.
    destruct x. intros (P & S)%square_drains Quiet. exact (conj (quiet_commands Quiet P) (quiet_responses Quiet S)).
  Qed.

  Lemma plant_keeps_square {pace x e y sent c1 c2 c3} : square x c1 c2 c3 -> acts sys obj pace x e y sent ->
    exists c1', next C c1 e = Some c1' /\ forall z, handover sys obj pace y sent z ->
      exists c2' c3', square z c1' c2' c3'.
  Proof.
    intros Sq Acts.
    assert (Hand : forall c1' c2' c3', square y c1' c2' c3' ->
                   forall z, handover sys obj pace y sent z -> exists c2' c3', square z c1' c2' c3').
    { intros * Sq' z [-> | (r & Step)]%handover_cases; [eauto |].
      destruct (advance Sq' Step) as (? & ? & ? & ? & -> & _); [discriminate | eauto]. }
    destruct Acts as [y Step _ Quiet | y Step]; [destruct (slow obj e) eqn:Slow |].
    - (* A slow response meets no command, and never waits. *)
      destruct (quiet_only_at_rest Sq (Quiet eq_refl)) as (Cs & Rs). destruct (rest_of_square _ Sq Cs Rs) as (-> & _).
      pose proof (plant_reachable _ _ _ _ _ Sq) as R. inversion Step as [| ? ? ? ? ? p' Sender N | |]; subst.
      destruct (posed_response Posed R Sender N) as (s' & N'). destruct (proj1 (both_next _ _ _) N') as (_ & S).
      exists (p', s'). split; [exact N' |]. intros z Over. inversion Over as [| ? ? _ In | ? _ Waits]; subst.
      + inversion In as [| | ? ? ? ? ? s'' rs' T%takes_length S' |]; subst.
        destruct rs'; [| discriminate]. replace s'' with s' by (simpl in S; congruence).
        do 2 eexists. exact (square_at_rest _ (reachable_next R N')).
      + destruct (Waits Slow _ (supervisor_receives _ _ _ _ _ _ _ _ _ (takes_oldest _ _) S)).
    - destruct (advance Sq Step) as (c1' & ? & ? & ? & N & _); [auto | exists c1'; eauto].
    - rewrite No_acks, post_nothing in *.
      destruct (advance Sq Step) as (c1' & ? & ? & ? & N & _); [discriminate | exists c1'; eauto].
  Qed.

  (* The plant is where lockstep takes it by the same trace. *)
  Definition in_step u (v : watched sys) :=
    exists c1 c2 c3, square (fst v) c1 c2 c3 /\ reaches Lockstep u (rest_at c1, snd v).

  Lemma stays_in_step {pace u v z} : reaches pace v z -> in_step u v -> in_step u z.
  Proof.
    apply reaches_keeps. clear v z. intros v z (c1 & c2 & c3 & Sq & Before) Move.
    destruct Move as [x w act e y Step _ | x w e y sent z Acts Allowed Hand]; cbn [fst snd] in *.
    - destruct (advance Sq Step) as (? & c2' & c3' & ? & -> & _); [discriminate |]. exists c1, c2', c3'. auto.
    - destruct (plant_keeps_square Sq Acts) as (c1' & N & Keeps). destruct (Keeps z Hand) as (c2' & c3' & Sq').
      destruct (lockstep_performs w N) as (x' & ? & _ & ?). exists c1', c2', c3'. eauto using reaches_trans.
  Qed.

  Lemma rest_in_step {c} w : reachable C c -> in_step (rest_at c, w) (rest_at c, w).
  Proof. intros R. exists c, c, c. split; [exact (square_at_rest _ R) | apply reaches_refl]. Qed.

  Lemma occurs_in_step {pace v} : occurs sys obj pace v -> in_step (initial sys, []) v.
  Proof. intros Occurs. exact (stays_in_step Occurs (rest_in_step [] reachable_start)). Qed.

  Lemma lockstep_stands_in {c} w : reachable C c -> stands_in (obj := obj) Lockstep (rest_at c, w).
  Proof.
    intros R v Reaches. destruct (stays_in_step Reaches (rest_in_step w R)) as (c1 & c2 & c3 & Sq & Before). split.
    - intros _. exists (rest_at c1). repeat split. exact Before.
    - intros e (y & sent & (c1' & N & _)%(plant_keeps_square Sq)).
      destruct (lockstep_performs (snd v) N) as (x & ? & ? & _). eauto using reaches_trans.
  Qed.

  Lemma drains pace {p' s'} : forall rs s, leads (supervisor sys) s rs s' -> forall cs p w, leads (plant sys) p cs p' ->
    exists v, reaches pace (at_ p s cs rs, w) v /\ (at_rest sys (fst v) \/ exists r, breaks sys obj pace v r).
  Proof.
    induction rs as [| r rs IH]; intros s S.
    - induction cs as [| a cs IH]; intros p w P.
      + eexists. split; [apply reaches_refl | left; split; reflexivity].
      + destruct P as (q & N & P), (allowed_or_forbidden (obj := obj) (w ++ [a])) as [Allowed | (r & ? & ?)].
        * destruct (IH q (w ++ [a]) P) as (v & Later & ?). exists v.
          split; [exact (reaches_trans (receives (takes_oldest a cs) N Allowed) Later) | assumption].
        * eexists. split; [apply reaches_refl |]. right. exists r. split; [assumption |]. exists a.
          split; [| assumption].
          do 2 eexists. exact (by_receiving _ _ _ _ _ _ (plant_receives _ _ _ _ _ _ _ _ _ (takes_oldest a cs) N)).
    - intros cs p w P. destruct S as (q & N & S), (IH q S cs p w P) as (v & Later & ?). exists v. split; [| assumption].
      exact (reaches_trans
        (reaches_move (supervisor_takes (supervisor_receives _ _ _ _ _ _ _ _ _ (takes_oldest r rs) N))) Later).
  Qed.

  Lemma lost_at_a_rest {pace u f} : is_lost_goal f -> occurs sys obj pace u -> fault_at sys obj pace u f ->
    exists c w, reachable C c /\ reaches pace u (rest_at c, w) /\ occurs sys obj Lockstep (rest_at c, w).
  Proof.
    intros Lost Occurs Fault. destruct (occurs_in_step Occurs) as (? & ? & ? & (P & S)%square_drains & _).
    destruct u as ([p s cs rs] & w), (drains pace _ _ S _ _ w P) as ((x' & w') & Later & [(Cs & Rs) | (r & Breaks)]).
    - destruct (occurs_in_step (reaches_trans Occurs Later)) as (c & ? & ? & Sq & ?). exists c, w'.
      destruct (rest_of_square _ Sq Cs Rs) as (Rest & _), Sq. cbn [fst snd] in *. subst x'. auto.
    - destruct (lost_goal_breaks_nothing Lost Fault Later Breaks).
  Qed.

  Lemma faults_of_lockstep f : f <> Stale -> has_fault sys obj Buffered f <-> has_fault sys obj Lockstep f.
  Proof.
    intros Fresh. assert ((exists r, f = Broken r) \/ is_lost_goal f) as [(r & ->) | Lost]
      by (destruct f; simpl; eauto); split; intros (u & Occurs & Fault).
    - exact (stands_in_breaks (lockstep_stands_in [] reachable_start) Occurs Fault).
    - exists u. split; [exact (reaches_buffered Occurs) | exact (breaks_buffered Fault)].
    - destruct (lost_at_a_rest Lost Occurs Fault) as (c & w & _ & Later & Rest).
      exists (rest_at c, w). split; [exact Rest | exact (lost_goal_stays Lost (or_intror eq_refl) Fault Later)].
    - destruct (lost_at_a_rest Lost Occurs Fault) as (c & w & R & Later & Rest).
      exists (rest_at c, w). split; [exact (reaches_buffered Rest) |].
      exact (lost_goal_is_real (lockstep_stands_in w R) Lost (lost_goal_stays Lost (or_introl eq_refl) Fault Later)).
  Qed.

  Lemma nothing_stale pace : one_queue sys Supervisor -> ~ has_fault sys obj pace Stale.
  Proof.
    intros One (u & (? & ? & ? & Sq & _)%occurs_in_step & e & rest & T & Cannot).
    destruct (square_drains _ Sq) as (P & _). rewrite (takes_from_one_queue One (only_commands _ _ _ _ _ Sq) T) in P.
    destruct P as (q & N & _). apply Cannot. exists q. exact N.
  Qed.
End Route.

Lemma one_queue_faults {sys obj} : well_posed sys -> one_queue sys Supervisor -> one_queue sys Plant ->
  crossing_in sys (closed_loop sys) (slow obj) -> (forall e, ack obj e = None) ->
  forall f, has_fault sys obj Buffered f <-> has_fault sys obj Lockstep f.
Proof.
  intros Posed Commands Responses Cross No_acks.
  assert (command_order sys) by (apply one_queue_gives_order, Commands).
  assert (response_order sys) by (apply one_queue_gives_order, Responses).
  intros []; try (apply faults_of_lockstep; auto; discriminate).
  split; intros Fault; exfalso; revert Fault; apply nothing_stale; assumption.
Qed.
