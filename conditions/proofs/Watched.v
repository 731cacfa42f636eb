(* The loop under its requirements: facts that hold at every pace. *)

From Desync Require Export Loops.

Section Watched.
  Context {sys : system} {obj : objective}.
  Notation reaches := (reaches sys obj).
  Notation move := (move sys obj).

  Lemma reaches_refl {pace u} : reaches pace u u.
  Proof. apply rt_refl. Qed.

  Lemma reaches_trans {pace u v z} : reaches pace u v -> reaches pace v z -> reaches pace u z.
  Proof. apply rt_trans. Qed.

  Lemma reaches_move {pace u v} : move pace u v -> reaches pace u v.
  Proof. apply rt_step. Qed.

  Lemma reaches_keeps {pace} (I : watched sys -> Prop) :
    (forall u v, I u -> move pace u v -> I v) -> forall u v, reaches pace u v -> I u -> I v.
  Proof. intros Step. induction 1; eauto. Qed.

  Lemma allowed_or_forbidden w : allowed obj w \/ exists r, In r (requirements obj) /\ ~ has_trace r w.
  Proof.
    unfold allowed. induction (requirements obj) as [| r rest [IH | (r' & ? & ?)]]; simpl.
    - left. intros _ [].
    - destruct (leads_decidable w (start r)); [left; intros ? [<- | ?] | right]; eauto.
    - eauto.
  Qed.

  Lemma post_nothing (x : buffered sys) : post sys x None = x.
  Proof. destruct x. unfold post. simpl. rewrite app_nil_r. reflexivity. Qed.

  Lemma supervisor_takes {pace x w e y} : step sys Full x Supervisor Receive e y -> move pace (x, w) (y, w).
  Proof. intros Step. apply (supervisor_moves _ _ _ _ _ _ _ _ Step). discriminate. Qed.

  Lemma acts_buffered {pace x e y sent} : acts sys obj pace x e y sent -> acts sys obj Buffered x e y sent.
  Proof. destruct 1; constructor; auto. discriminate. Qed.

  Lemma rest_is_quiet {x} : at_rest sys x -> quiet sys x.
  Proof.
    intros (Cs & Rs) who e y Step. inversion Step; subst; simpl in *; subst; eapply takes_nothing; eassumption.
  Qed.

  (* Mail that could be received in the order sent has a head that can be. *)
  Lemma quiet_commands {p s cs rs p'} : quiet sys (at_ p s cs rs) -> leads (plant sys) p cs p' -> cs = [].
  Proof.
    intros Quiet. destruct cs as [| e cs]; [reflexivity |]. intros (q & N & _).
    destruct (Quiet _ _ _ (plant_receives _ _ _ _ _ _ _ _ _ (takes_oldest e cs) N)).
  Qed.

  Lemma quiet_responses {p s cs rs s'} : quiet sys (at_ p s cs rs) -> leads (supervisor sys) s rs s' -> rs = [].
  Proof.
    intros Quiet. destruct rs as [| e rs]; [reflexivity |]. intros (q & N & _).
    destruct (Quiet _ _ _ (supervisor_receives _ _ _ _ _ _ _ _ _ (takes_oldest e rs) N)).
  Qed.

  Lemma quiet_without_responses {p s cs rs} s' : quiet sys (at_ p s cs rs) -> quiet sys (at_ p s' cs []).
  Proof.
    intros Quiet who e y Step. inversion Step as [| | ? ? ? ? ? ? ? T | ? ? ? ? ? ? ? T N]; subst.
    - exact (takes_nothing _ _ T).
    - exact (Quiet _ _ _ (plant_receives _ _ _ _ _ _ _ _ _ T N)).
  Qed.

  (* In a queue that is not empty, a slow response stands behind a head that waits. *)
  Lemma slow_waits_its_turn {x r y z} : quiet sys x -> step sys Full x Plant Send r y ->
    step sys Full y Supervisor Receive r z -> Forall (fun o => ~ ordered sys o r) (responses x).
  Proof.
    intros Quiet Out In. inversion Out as [| p s cs rs | |]; subst.
    inversion In as [| | ? ? ? ? ? s' ? (older & newer & Mail & _ & Free) N |]; subst.
    destruct newer as [| last newer _] using rev_ind.
    - apply app_inj_tail in Mail as (-> & _). exact Free.
    - rewrite app_comm_cons, app_assoc in Mail. apply app_inj_tail in Mail as (-> & _).
      destruct (Quiet Supervisor r (at_ p s' cs (older ++ newer))). constructor; [exists older, newer |]; auto.
  Qed.

  Lemma acts_plant {pace x e y sent} : acts sys obj pace x e y sent ->
    next _ (plant_at x) e = Some (plant_at y) /\ supervisor_at y = supervisor_at x.
  Proof. destruct 1 as [y Step | y Step]; inversion Step; auto. Qed.

  Lemma handover_cases {pace y sent z} : handover sys obj pace y sent z ->
    z = y \/ exists r, step sys Full y Supervisor Receive r z.
  Proof. destruct 1; eauto. Qed.

  (* Every run at another pace is a run of the buffered loop. *)
  Lemma reaches_buffered {pace u v} : reaches pace u v -> reaches Buffered u v.
  Proof.
    induction 1 as [u v Move | |]; [| apply reaches_refl | eapply reaches_trans; eassumption].
    destruct Move as [x w act e y Step _ | x w e y sent z Acts%acts_buffered Allowed Hand].
    - apply reaches_move, (supervisor_moves _ _ _ _ _ _ _ _ Step). discriminate.
    - pose proof (fun z H => reaches_move (plant_moves _ _ _ _ _ _ _ _ z Acts Allowed H)) as Go.
      destruct Hand as [| r z _ Step | r _ Waits].
      + apply Go. constructor.
      + destruct (slow obj r) eqn:Slow; [apply Go, at_once; auto |].
        apply (reaches_trans (v := (y, w ++ [e]))); [apply Go, later; congruence |].
        exact (reaches_move (supervisor_takes Step)).
      + apply Go, later; [discriminate | exact Waits].
  Qed.

  Lemma performs_buffered {pace u e} : performs sys obj pace u e -> performs sys obj Buffered u e.
  Proof. intros (y & sent & Acts%acts_buffered). exists y, sent. exact Acts. Qed.

  Lemma breaks_buffered {pace u r} : breaks sys obj pace u r -> breaks sys obj Buffered u r.
  Proof. intros (? & e & ?%performs_buffered & ?). split; eauto. Qed.

  Lemma achieves_buffered {pace u} {goal goal' : watched sys -> Prop} : (forall v, goal v -> goal' v) ->
    achieves sys obj pace u goal -> achieves sys obj Buffered u goal'.
  Proof. intros ? (v & ?%reaches_buffered & [? | (r & ?%breaks_buffered)]); exists v; eauto. Qed.

  Lemma achieves_earlier {pace u v goal} :
    reaches pace u v -> achieves sys obj pace v goal -> achieves sys obj pace u goal.
  Proof. intros ? (z & ? & ?). exists z. eauto using reaches_trans. Qed.

  (* From u on, the loop at this pace can do whatever the buffered loop can. *)
  Definition stands_in pace u := forall v, reaches Buffered u v ->
    (at_rest sys (fst v) -> exists x, reaches pace u (x, snd v) /\ at_rest sys x) /\
    forall e, performs sys obj Buffered v e ->
      exists x, reaches pace u (x, snd v) /\ performs sys obj pace (x, snd v) e.

  Definition is_lost_goal f := match f with Blocking | Dying _ => True | _ => False end.

  Lemma stands_in_breaks {pace u v r} : stands_in pace u -> reaches Buffered u v -> breaks sys obj Buffered v r ->
    exists v', reaches pace u v' /\ breaks sys obj pace v' r.
  Proof.
    intros Stands (_ & Same)%Stands (Member & e & (x & ? & ?)%Same & ?).
    exists (x, snd v). repeat split; eauto.
  Qed.

  Lemma lost_goal_is_real {pace u f} : stands_in pace u -> is_lost_goal f ->
    fault_at sys obj pace u f -> fault_at sys obj Buffered u f.
  Proof.
    intros Stands Lost. destruct f as [| | | e]; try contradiction; intros Never (v & R & [Goal | (r & Breaks)]);
      apply Never; try (destruct (stands_in_breaks Stands R Breaks) as (v' & ? & ?); exists v'; eauto).
    - destruct Goal as (Rest & ?), (proj1 (Stands v R) Rest) as (x & ? & ?). exists (x, snd v). auto.
    - destruct (proj2 (Stands v R) e Goal) as (x & ? & ?). exists (x, snd v). auto.
  Qed.

  Lemma lost_goal_stays {pace pace' u v f} : is_lost_goal f -> pace = pace' \/ pace = Buffered ->
    fault_at sys obj pace u f -> reaches pace u v -> fault_at sys obj pace' v f.
  Proof.
    intros Lost Paces. destruct f; try contradiction; intros Never R Achieves; apply Never, (achieves_earlier R);
      destruct Paces as [-> | ->]; try exact Achieves; revert Achieves; apply achieves_buffered;
      eauto using performs_buffered.
  Qed.

  Lemma lost_goal_breaks_nothing {pace u v r f} : is_lost_goal f ->
    fault_at sys obj pace u f -> reaches pace u v -> ~ breaks sys obj pace v r.
  Proof. destruct f; try contradiction; intros _ Never R Breaks; apply Never; exists v; eauto. Qed.
End Watched.
