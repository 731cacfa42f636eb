(* The overtaken command meets the paper's four conditions, and has every kind of fault. *)

From Desync Require Export Witnesses.

Notation sys := (system_of overtaken).

(* The plant has started unclamped. *)
Definition wrecked : buffered sys := at_ (sys := sys) (3, tt) (2, tt) [0] [].

Lemma wrecked_is_stuck who act e y : ~ step sys Full wrecked who act e y.
Proof.
  intros Step. inversion Step as [? ? ? ? ? ? Sender N | ? ? ? ? ? ? _ N | ? ? ? ? ? ? ? T | ? ? ? ? ? ? ? _ N]; subst;
    [| | exact (takes_nothing _ _ T) |]; destruct e as [| [| [| e]]]; discriminate.
Qed.

Lemma closed_loop_runs w : ~ deadlocks_after (as_lts (closed_loop sys)) w.
Proof.
  intros (c & W%path_as_lts & Stuck).
  assert (Runs : everywhere (finite_loop overtaken) (fun c => existsb (enabled c) [0; 1; 2]) = true)
    by (vm_compute; reflexivity).
  destruct (proj1 (existsb_exists _ _) (everywhere_sound _ Runs (ex_intro _ w W))) as (e & _ & (c' & N)%enabled_spec).
  apply (Stuck (Some e) c'). exists e. auto.
Qed.

Lemma overtaken_deadlocks m : exists w, deadlocks_after (buffered_loop sys Full m) w.
Proof.
  destruct m; eexists; exists wrecked;
    (split; [| intros l y (who & act & e & Step & _); exact (wrecked_is_stuck _ _ _ _ Step)]);
    path_by Supervisor Send 0; path_by Supervisor Send 1; path_by Plant Receive 1; apply path_empty.
Qed.

Lemma overtaken_fails m : ~ keeps_traces sys Full m.
Proof. intros (_ & Old). destruct (overtaken_deadlocks m) as (w & ?%Old). eapply closed_loop_runs. eassumption. Qed.

Lemma overtaken_loses_goals goal : ~ goal (wrecked, [1]) ->
  ~ achieves sys (objective_of [] []) Buffered (wrecked, [1]) goal.
Proof.
  intros Missed (v & Later & [Goal | (_ & [] & _)]).
  apply (reaches_keeps (eq (wrecked, [1]))) in Later; [congruence | | reflexivity].
  intros u z <- Move.
  inversion Move as [? ? ? ? ? Step | ? ? ? ? ? ? [? Step | ? Step]]; destruct (wrecked_is_stuck _ _ _ _ Step).
Qed.

Lemma overtaken_faults : Forall (has_fault sys (objective_of [] []) Buffered) [Stale; Blocking; Dying 2].
Proof.
  assert (Occurs : occurs sys (objective_of [] []) Buffered (wrecked, [1])).
  { supervisor_sends 0. supervisor_sends 1. apply (plant_takes (w := []) (e := 1)). stepping. }
  repeat apply Forall_cons; [.. | constructor]; exists (wrecked, [1]); (split; [exact Occurs |]).
  - exists 0, []. split; [apply takes_oldest | intros (? & [=])].
  - apply overtaken_loses_goals. intros (([=] & _) & _).
  - apply overtaken_loses_goals. intros (y & sent & [? Step | ? Step]); exact (wrecked_is_stuck _ _ _ _ Step).
Qed.

Lemma overtaken_breaks : has_fault sys (objective_of [supervisor sys] []) Buffered (Broken (supervisor sys)).
Proof.
  eexists. split; [supervisor_sends 0; supervisor_sends 1; apply reaches_refl |].
  split; [left; reflexivity |]. exists 1. split; [do 2 eexists; apply by_receiving; stepping |].
  intros (? & ? & [=] & _).
Qed.
