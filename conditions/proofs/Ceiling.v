(* No rule of the ceiling removes anything that the plant does under a safe supervisor. *)

From Desync Require Export Watched.

Section Ceiling.
  Context {sys : system} {obj : objective} {original : automaton} {goals : list event}.
  Notation K := (K sys obj original).
  Notation occurs := (occurs sys obj Buffered).
  Notation performs := (performs sys obj Buffered).
  Notation remains := (remains sys obj original).
  Notation State := (State sys obj original).
  Notation Transition := (Transition sys obj original).
  Hypotheses (Fast : forall e, slow obj e = false) (Safe : safe sys obj goals).
  Hypothesis Within : forall u, occurs u -> has_trace K (snd u).

  Lemma plant_follows_trace {u} : occurs u -> leads (plant sys) (start _) (snd u) (plant_at (fst u)).
  Proof.
    intros Occurs. apply (reaches_keeps (fun u => leads _ (start _) (snd u) (plant_at (fst u)))) in Occurs; try easy.
    clear u Occurs. intros u v W Move.
    destruct Move as [x w act e y Step _ | x w e y sent z (N & _)%acts_plant _ Hand]; cbn [fst snd] in *.
    - inversion Step; subst; exact W.
    - apply leads_snoc. exists (plant_at x). split; [exact W |].
      destruct (handover_cases Hand) as [-> | (r & Step)]; [| inversion Step; subst]; exact N.
  Qed.

  Lemma plant_of_k {x w} {k : state K} : occurs (x, w) -> leads K (start K) w k -> fst (fst k) = plant_at x.
  Proof. intros W%plant_follows_trace ((W' & _)%both_leads & _)%both_leads. exact (leads_unique W' W). Qed.

  Lemma nothing_breaks {u r} : occurs u -> ~ breaks sys obj Buffered u r.
  Proof. intros Occurs Breaks. destruct (Safe (Broken r)) as (_ & [=] & _). exists u. auto. Qed.

  Lemma act_occurs {x w e y sent} : occurs (x, w) -> acts sys obj Buffered x e y sent -> occurs (y, w ++ [e]).
  Proof.
    intros Occurs Acts. destruct (allowed_or_forbidden (obj := obj) (w ++ [e])) as [Allowed | (r & ? & ?)].
    - apply (reaches_trans Occurs), reaches_move, (plant_moves _ _ _ _ _ _ _ _ _ Acts Allowed).
      destruct sent as [r |]; [apply later; [| rewrite Fast]; discriminate | constructor].
    - destruct (nothing_breaks (r := r) Occurs). split; [assumption |]. exists e. split; [exists y, sent |]; assumption.
  Qed.

  Lemma may_send (x : buffered sys) {r p'} : sender sys r = Plant -> next _ (plant_at x) r = Some p' ->
    acts sys obj Buffered x r (at_ p' (supervisor_at x) (commands x) (responses x ++ [r])) (Some r).
  Proof. destruct x. intros. apply by_sending; [constructor; easy | | rewrite Fast]; discriminate. Qed.

  (* Nothing that the plant reaches or does is gone. *)
  Definition spares gone := forall u k, occurs u -> leads K (start K) (snd u) k ->
    ~ In (State k) gone /\ forall e, performs u e -> ~ In (Transition k e) gone.

  Lemma remains_app {gone u} :
    forall {k m v last}, remains gone k u m -> remains gone m v last -> remains gone k (u ++ v) last.
  Proof.
    induction u as [| e u IH]; intros k m v last (Here & U) V; [simpl in U; subst; exact V |].
    destruct U as (Kept & k' & N & U). split; [exact Here | split; [exact Kept | exists k'; eauto]].
  Qed.

  Lemma spared_step {gone x w e k} : spares gone -> occurs (x, w) -> leads K (start K) w k -> performs (x, w) e ->
    exists k', remains gone k [e] k' /\ leads K (start K) (w ++ [e]) k'.
  Proof.
    intros Spares Occurs W Performs. destruct (Spares _ k Occurs W) as (Here & Kept). specialize (Kept e Performs).
    destruct Performs as (y & sent & After%(act_occurs Occurs)), (Within _ After) as (k' & W').
    destruct (Spares _ k' After W') as (There & _). exists k'. split; [| exact W'].
    apply leads_snoc in W' as (m & <-%(leads_unique W) & N).
    split; [exact Here | split; [exact Kept | exists k'; split; [exact N | split; [exact There | reflexivity]]]].
  Qed.

  Lemma spared_run {gone u v} : spares gone -> reaches sys obj Buffered u v -> forall {k}, occurs u ->
    leads K (start K) (snd u) k ->
      exists w k', snd v = snd u ++ w /\ remains gone k w k' /\ leads K (start K) (snd v) k'.
  Proof.
    intros Spares.
    assert (Stay : forall u k, occurs u -> leads K (start K) (snd u) k ->
                   exists w k', snd u = snd u ++ w /\ remains gone k w k' /\ leads K (start K) (snd u) k').
    { intros z k Occurs W. exists [], k. rewrite app_nil_r.
      repeat split; [exact (proj1 (Spares _ _ Occurs W)) | exact W]. }
    induction 1 as [u v Move | u | u m v First IH1 _ IH2]; intros k Occurs W; [| auto |].
    - destruct Move as [x w | x w e y sent z Acts]; [exact (Stay _ _ Occurs W) |].
      destruct (spared_step Spares Occurs W (ex_intro _ y (ex_intro _ sent Acts))) as (k' & ? & ?). exists [e], k'.
      auto.
    - destruct (IH1 k Occurs W) as (w1 & k1 & E1 & R1 & W1).
      destruct (IH2 k1 (reaches_trans Occurs First) W1) as (w2 & k2 & E2 & R2 & W2).
      exists (w1 ++ w2), k2. rewrite app_assoc, <- E1. eauto using remains_app.
  Qed.

  Lemma command_is_a_head {u e} : performs u e -> sender sys e = Supervisor ->
    exists rest, takes sys e (commands (fst u)) rest.
  Proof. intros (y & sent & [? Step _ _ | ? Step]) Sender; inversion Step; subst; simpl; [congruence | eauto]. Qed.

  Lemma state_is_needed {gone u k} : spares gone -> occurs u -> leads K (start K) (snd u) k ->
    ~ removable sys obj original goals gone (State k).
  Proof.
    intros Spares Occurs W Rule. inversion Rule as [| ? r Sender (p' & N) Lacks | ? Unmarked | ? e Goal Lost]; subst.
    - destruct u as (x & w). rewrite (plant_of_k Occurs W) in N.
      destruct (spared_step (e := r) Spares Occurs W) as (k' & Remains & _); [| exact (Lacks k' Remains)].
      do 2 eexists. exact (may_send x Sender N).
    - destruct (Safe Blocking) as (_ & [=] & _). exists u. split; [exact Occurs |].
      intros (v & Later & [(_ & Marked) | (r & Breaks)]);
        [| exact (nothing_breaks (reaches_trans Occurs Later) Breaks)].
      destruct (spared_run Spares Later Occurs W) as (w & k' & _ & Remains & W').
      apply (Unmarked w k' Remains). exists (snd v). auto.
    - destruct (Safe (Dying e)) as (? & [= <-] & []); [| exact Goal]. exists u. split; [exact Occurs |].
      intros ((x & w) & Later & [Performs | (r & Breaks)]);
        [| exact (nothing_breaks (reaches_trans Occurs Later) Breaks)].
      destruct (spared_run Spares Later Occurs W) as (w' & k' & _ & Remains & W').
      destruct (spared_step Spares (reaches_trans Occurs Later) W' Performs) as (last & Last & _).
      exact (Lost w' last (remains_app Remains Last)).
  Qed.

  (* The plant could send the response first. The command is then still a head, and may not be stale. *)
  Lemma transition_is_needed {gone u k a} : spares gone -> occurs u -> leads K (start K) (snd u) k -> performs u a ->
    ~ removable sys obj original goals gone (Transition k a).
  Proof.
    intros Spares Occurs W Performs Rule. inversion Rule as [? ? r k' Command Response _ N Lacks | | |]; subst.
    destruct u as (x & w), (command_is_a_head Performs Command) as (rest & T).
    pose proof N as ((Np & _)%both_next & _)%both_next. rewrite (plant_of_k Occurs W) in Np.
    pose proof (act_occurs Occurs (may_send x Response Np)) as After.
    destruct (Safe Stale) as (_ & [=] & _). eexists. split; [exact After |]. exists a, rest. split; [exact T |].
    intros (p' & Na). destruct (spared_step (e := a) (k := k') Spares After) as (last & Remains & _).
    - apply leads_snoc. eauto.
    - do 2 eexists. exact (by_receiving _ _ _ _ _ _ (plant_receives _ _ _ _ _ _ _ _ _ T Na)).
    - exact (Lacks last Remains).
  Qed.

  Lemma within_ceiling gone u :
    pruning sys obj original goals gone -> occurs u -> exists k, remains gone (start K) (snd u) k.
  Proof.
    intros Pruning Occurs. assert (Spares : spares gone).
    { clear u Occurs. induction Pruning as [| gone item _ IH Rule]; intros u k Occurs W; [auto |].
      destruct (IH u k Occurs W) as (Here & Kept). split.
      - intros [-> | ?]; [exact (state_is_needed IH Occurs W Rule) | auto].
      - intros e Performs [-> | Gone];
          [exact (transition_is_needed IH Occurs W Performs Rule) | exact (Kept e Performs Gone)]. }
    destruct (spared_run Spares Occurs (k := start K) reaches_refl eq_refl) as (w & k & -> & Remains & _). eauto.
  Qed.
End Ceiling.
