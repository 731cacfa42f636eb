(* Route 3 of docs/safety.md: the prompt loop has the faults of the buffered loop. *)

From Desync Require Export Watched.

Section Route.
  Context {sys : system} {obj : objective}.
  Notation reaches := (reaches sys obj).
  Hypotheses (One : one_queue sys Plant) (Acks : acks_are_responses sys obj).

  (* The plant's state, the commands on their way, and the plant's trace. *)
  Definition far_end : Type := state (plant sys) * list event * list event.
  Definition join (t : far_end) s rs : watched sys := let '(p, cs, w) := t in (at_ p s cs rs, w).
  Definition listed (sent : option event) := match sent with Some r => [r] | None => [] end.

  (* No slow response is among these steps, since a send of the supervisor could disable it. *)
  Inductive plant_step : far_end -> option event -> far_end -> Prop :=
  | alone_sends p cs w e p' : sender sys e = Plant -> slow obj e = false -> next _ p e = Some p' ->
      allowed obj (w ++ [e]) -> plant_step (p, cs, w) (Some e) (p', cs, w ++ [e])
  | alone_receives p cs w e p' cs' : takes sys e cs cs' -> next _ p e = Some p' ->
      allowed obj (w ++ [e]) -> plant_step (p, cs, w) (ack obj e) (p', cs', w ++ [e]).

  Inductive alone : far_end -> list event -> far_end -> Prop :=
  | alone_done t : alone t [] t
  | alone_more t sent m rs last : plant_step t sent m -> alone m rs last -> alone t (listed sent ++ rs) last.

  Lemma alone_snoc {t rs m sent last} : alone t rs m -> plant_step m sent last -> alone t (rs ++ listed sent) last.
  Proof.
    induction 1; intros Step.
    - simpl. rewrite <- (app_nil_r (listed sent)). eauto using alone.
    - rewrite <- app_assoc. eauto using alone.
  Qed.

  Definition behind a (t : far_end) : far_end := let '(p, cs, w) := t in (p, cs ++ [a], w).

  Lemma alone_behind a {t rs last} : alone t rs last -> alone (behind a t) rs (behind a last).
  Proof.
    induction 1 as [| t sent m rs last Step _ IH]; [constructor |]. apply alone_more with (behind a m); [| exact IH].
    destruct Step; constructor; auto using takes_with_newer.
  Qed.

  Lemma alone_responses {t rs last} : alone t rs last -> sent_by sys Plant rs.
  Proof.
    induction 1 as [| t sent m rs last Step _ IH]; [constructor |].
    destruct Step as [| ? ? ? e]; [| destruct (ack obj e) eqn:Ack]; try constructor; eauto.
  Qed.

  Variables (t0 : far_end) (s0 : state (supervisor sys)).
  Notation prompt t s := (reaches Prompt (join t0 s0 []) (join t s [])).
  Hypothesis Attentive : attentive_from sys obj (join t0 s0 []).

  Lemma prompt_acts {p cs w s e p' cs' sent} : prompt (p, cs, w) s -> allowed obj (w ++ [e]) ->
    acts sys obj Prompt (at_ p s cs []) e (at_ p' s cs' (listed sent)) sent ->
    exists s', leads _ s (listed sent) s' /\ prompt (p', cs', w ++ [e]) s'.
  Proof.
    intros Before Allowed Acts.
    pose proof (fun z H => reaches_trans Before (reaches_move (plant_moves _ _ _ _ _ _ _ _ z Acts Allowed H))) as Go.
    destruct sent as [r |]; [| exists s; split; [reflexivity | apply Go; constructor]].
    destruct (Attentive _ _ _ _ _ Before Acts Allowed) as (s' & N). exists s'. split; [apply leads_one, N |].
    apply Go, at_once; [auto | constructor; [apply takes_oldest | exact N]].
  Qed.

  Lemma prompt_step {t sent m s} :
    plant_step t sent m -> prompt t s -> exists s', leads _ s (listed sent) s' /\ prompt m s'.
  Proof.
    intros [p cs w e p' Sender Fast N Allowed | p cs w e p' cs' T N Allowed] Before; apply (prompt_acts Before Allowed).
    - apply by_sending; [apply (plant_sends sys Full p s cs []); auto; discriminate | discriminate | congruence].
    - exact (by_receiving _ _ _ _ _ _ (plant_receives _ _ _ _ _ _ _ _ _ T N)).
  Qed.

  Lemma prompt_all {t rs last} :
    alone t rs last -> forall {s}, prompt t s -> exists s', leads _ s rs s' /\ prompt last s'.
  Proof.
    induction 1 as [| t sent m rs last Step _ IH]; intros s Before; [exists s; simpl; auto |].
    destruct (prompt_step Step Before) as (q & ? & (s' & ? & ?)%IH). exists s'. rewrite leads_app. eauto.
  Qed.

  Lemma prompt_first {t mail last} : alone t mail last -> forall {r rs s s'}, mail = r :: rs ->
    prompt t s -> next _ s r = Some s' -> exists m, prompt m s' /\ alone m rs last.
  Proof.
    induction 1 as [| t sent m mail last Step Rest IH]; intros r rs s s' Mail Before N; [discriminate |].
    destruct (prompt_step Step Before) as (q & L & After), sent as [r' |].
    - injection Mail as -> ->. apply leads_one in L. replace s' with q by congruence. eauto.
    - simpl in L. subst q. eauto.
  Qed.

  (* From a state of the prompt loop with this supervisor, the plant alone sends the responses that are on their way. *)
  Definition lags (u : watched sys) := let (x, w) := u in
    exists t, prompt t (supervisor_at x) /\ alone t (responses x) (plant_at x, commands x, w).

  Lemma supervisor_lags {x w act e y} : step sys Full x Supervisor act e y -> lags (x, w) -> lags (y, w).
  Proof.
    intros Step (t & Before & Alone). inversion Step as [p s cs rs ? s' Sender N | | p s cs rs ? s' rs' T N |]; subst.
    - exists (behind e t). split; [| exact (alone_behind e Alone)]. apply (reaches_trans Before), reaches_move.
      destruct t as ((q & older) & u). apply supervisor_moves with Send e; [constructor; auto | discriminate].
    - exact (prompt_first Alone (takes_from_one_queue One (alone_responses Alone) T) Before N).
  Qed.

  Lemma plant_lags {x w e y sent z} : lags (x, w) -> acts sys obj Buffered x e y sent -> allowed obj (w ++ [e]) ->
    handover sys obj Buffered y sent z -> lags (z, w ++ [e]).
  Proof.
    intros (t & Before & Alone) Acts Allowed Hand.
    assert (Enough : lags (y, w ++ [e]) -> lags (z, w ++ [e])).
    { destruct (handover_cases Hand) as [-> | (r & Step)]; [auto | exact (supervisor_lags Step)]. }
    destruct Acts as [y Step _ Quiet | y Step].
    - inversion Step as [| p s cs rs ? p' Sender N | |]; subst. destruct (slow obj e) eqn:Slow.
      + (* The supervisor could receive the responses on their way, so there are none. Commands may wait. *)
        specialize (Quiet eq_refl). destruct (prompt_all Alone Before) as (now & Caught & Now). simpl in Caught.
        pose proof (quiet_responses Quiet Caught) as ->. simpl in Caught. subst now.
        assert (Acts : acts sys obj Prompt (at_ p s cs []) e (at_ p' s cs [e]) (Some e))
          by (apply by_sending; [exact Step | discriminate | auto]).
        destruct (prompt_acts (sent := Some e) Now Allowed Acts) as (s' & S%leads_one & After).
        inversion Hand as [| ? ? _ In | ? _ Waits]; subst.
        * inversion In as [| | ? ? ? ? ? s'' rs' T%takes_length S' |]; subst. destruct rs'; [| discriminate].
          replace s'' with s' by (simpl in S; congruence). eexists. split; [exact After | constructor].
        * destruct (Waits Slow _ (supervisor_receives _ _ _ _ _ _ _ _ _ (takes_oldest _ _) S)).
      + apply Enough. exists t. split; [exact Before |].
        exact (alone_snoc Alone (alone_sends _ _ _ _ _ Sender Slow N Allowed)).
    - inversion Step as [| | | p s cs rs ? p' cs' T N]; subst.
      apply Enough. exists t. split; [exact Before |].
      exact (alone_snoc Alone (alone_receives _ _ _ _ _ _ T N Allowed)).
  Qed.

  Lemma supervisor_catches_up {p cs w s'} : forall rs s, leads (supervisor sys) s rs s' ->
    reaches Buffered (at_ p s cs rs, w) (at_ p s' cs [], w).
  Proof.
    induction rs as [| r rs IH]; intros s; [intros ->; apply reaches_refl |]. intros (q & N & Later%IH).
    exact (reaches_trans
      (reaches_move (supervisor_takes (supervisor_receives _ _ _ _ _ _ _ _ _ (takes_oldest r rs) N))) Later).
  Qed.

  Lemma prompt_twin {p s cs rs w} : reaches Buffered (join t0 s0 []) (at_ p s cs rs, w) ->
    exists s', prompt (p, cs, w) s' /\ reaches Buffered (at_ p s cs rs, w) (at_ p s' cs [], w).
  Proof.
    intros Reaches. apply (reaches_keeps lags) in Reaches as (t & Before & Alone).
    - destruct (prompt_all Alone Before) as (s' & L & Now). exists s'.
      split; [exact Now | exact (supervisor_catches_up _ _ L)].
    - intros u v Lags Move. destruct Move; eauto using supervisor_lags, plant_lags.
    - generalize (reaches_refl (obj := obj) (pace := Prompt) (u := join t0 s0 [])). unfold lags.
      destruct t0 as ((q & older) & u). exists (q, older, u). split; [assumption | constructor].
  Qed.

  Lemma prompt_stands_in : stands_in (obj := obj) Prompt (join t0 s0 []).
  Proof.
    intros ([p s cs rs] & w) (s' & Now & _)%prompt_twin. split.
    - intros (Cs & _). eexists. split; [exact Now | split; [exact Cs | reflexivity]].
    - intros e (y & sent & Acts). eexists. split; [exact Now |].
      destruct Acts as [y Step _ Quiet | y Step]; inversion Step; subst; do 2 eexists.
      + apply by_sending; [constructor; eauto | discriminate |]. intros Slow.
        exact (quiet_without_responses s' (Quiet Slow)).
      + apply by_receiving. constructor; eassumption.
  Qed.
End Route.

Section Faults.
  Context {sys : system} {obj : objective}.
  Hypotheses (One : one_queue sys Plant) (Acks : acks_are_responses sys obj).

  Lemma prompt_holds_no_response {u} : occurs sys obj Prompt u -> responses (fst u) = [].
  Proof.
    intros Occurs. apply (reaches_keeps (fun u => responses (fst u) = [])) in Occurs; auto. clear u Occurs.
    intros u v Empty Move. destruct Move as [x w act e y Step _ | x w e y sent z Acts _ Hand]; simpl in *.
    - inversion Step; subst; simpl in *; subst; [reflexivity | exfalso; eapply takes_nothing; eassumption].
    - assert (Sent : responses y = listed sent)
        by (destruct Acts as [y Step _ _ | y Step]; inversion Step; subst; simpl in *; subst; reflexivity).
      destruct Hand as [| r z _ Step |]; [exact Sent | | congruence].
      inversion Step as [| | ? ? ? ? ? ? rs' T%takes_length |]; subst. simpl in *. subst. destruct rs'; easy.
  Qed.

  (* A lost goal needs the supervisor to be attentive only from that state on. *)
  Lemma prompt_fault_is_real {u f} : occurs sys obj Prompt u -> fault_at sys obj Prompt u f ->
    match f with Blocking | Dying _ => attentive_from sys obj u | _ => True end -> has_fault sys obj Buffered f.
  Proof.
    intros Occurs Fault Attentive. exists u. split; [exact (reaches_buffered Occurs) |].
    apply prompt_holds_no_response in Occurs. destruct u as ([p s cs rs] & w). simpl in Occurs. subst rs.
    destruct f; [exact (breaks_buffered Fault) | exact Fault | ..];
      refine (lost_goal_is_real (prompt_stands_in One Acks (p, cs, w) s Attentive) _ Fault); exact I.
  Qed.

  Lemma faults_of_prompt f : attentive sys obj -> has_fault sys obj Buffered f <-> has_fault sys obj Prompt f.
  Proof.
    intros Attentive. split; intros (u & Occurs & Fault).
    - pose proof (prompt_stands_in One Acks (start _, [], []) (start _) Attentive) as Stands.
      destruct u as ([p s cs rs] & w), (prompt_twin One Acks (start _, [], []) (start _) Attentive Occurs)
        as (s' & Now & Later).
      destruct f; [exact (stands_in_breaks Stands Occurs Fault) | eexists; (split; [exact Now |]) ..];
        [exact Fault | ..];
        refine (lost_goal_stays _ (or_intror eq_refl) Fault Later); exact I.
    - apply (prompt_fault_is_real Occurs Fault).
      destruct f; try exact I; intros x w a y r Later; exact (Attentive x w a y r (reaches_trans Occurs Later)).
  Qed.
End Faults.
