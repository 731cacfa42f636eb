(* The models that stand behind each existence claim of Theorems.v. *)

From Desync Require Import Witnesses.
From Desync Require Overtaken Patient.

Lemma overtaken_refutes : exists sys,
  (well_posed sys /\ no_self_loops sys /\ diamond sys /\ mixed_cycles sys) /\
  forall m, ~ bisimilar sys Full m /\ ~ keeps_traces sys Full m.
Proof.
  exists (system_of overtaken). split; [by_computing |]. intros m.
  split; [intros Keeps%bisimilar_keeps_traces | intros Keeps]; exact (Overtaken.overtaken_fails m Keeps).
Qed.

Lemma overtaken_has_every_fault : exists sys obj obj' r e,
  Forall (has_fault sys obj Buffered) [Stale; Blocking; Dying e] /\ has_fault sys obj' Buffered (Broken r).
Proof. do 5 eexists. exact (conj Overtaken.overtaken_faults Overtaken.overtaken_breaks). Qed.

Lemma patient_needs_one : exists sys, forall m, holds_at_most sys Full m 1 /\ ~ holds_at_most sys Full m 0.
Proof.
  exists (system_of patient). intros m. split; [apply Patient.patient_holds_one |]. intros Empty.
  assert (exists w, path (buffered_loop _ Full m) (initial _) w (Patient.loop_at 0 1 [0] [])) as (w & Held%Empty)
    by (destruct m; eexists; path_by Supervisor Send 0; apply path_empty).
  inversion Held.
Qed.

Lemma independent_meets_all : exists sys parts,
  (well_posed sys /\ response_order sys /\ crossing sys /\ command_order sys /\ plant_confluence sys parts /\
   command_choice sys /\ response_choice sys /\ tracking sys /\
   local_response_choice sys parts /\ queued_responses_meet sys parts /\ local_response_order sys parts) /\
  exists w x, path (buffered_loop sys Full M4) (initial sys) w x /\ commands x <> [] /\ responses x <> [].
Proof.
  exists (system_of independent), (parts_of independent). split; [by_computing |]. do 2 eexists. split.
  - path_by Supervisor Send 0. path_by Plant Receive 0. path_by Plant Send 1. path_by Supervisor Send 2.
    apply path_empty.
  - split; discriminate.
Qed.

Lemma aborting_does_not_cross : ~ crossing (system_of aborting).
Proof.
  intros Cross. destruct (Cross ((1, tt), (1, tt)) 2 1) as (last & (? & [= <-] & ? & [=] & _) & _);
    try reflexivity; [exists [0]; apply leads_one | eexists ..]; reflexivity.
Qed.

Lemma aborting_races : exists sys, (well_posed sys /\ response_order sys /\ command_order sys) /\ ~ crossing sys.
Proof. exists (system_of aborting). split; [by_computing | exact aborting_does_not_cross]. Qed.

Lemma aborting_has_one_queue who : one_queue (system_of aborting) who.
Proof.
  assert (Queue : forall e, queue (system_of aborting) e = if sender (system_of aborting) e then 0 else 1)
    by (intros [| [| [| [| [| e]]]]]; reflexivity).
  intros a b Sa Sb. unfold ordered. rewrite !Queue, Sa, Sb. reflexivity.
Qed.

Lemma aborting_slowly : exists sys obj,
  (well_posed sys /\ command_order sys /\ response_order sys /\ crossing_in sys (closed_loop sys) (slow obj)) /\
  one_queue sys Supervisor /\ one_queue sys Plant /\ (forall e, ack obj e = None) /\ ~ crossing sys.
Proof.
  exists (system_of aborting), (objective_of [] [1]). split; [by_computing |].
  auto 6 using aborting_has_one_queue, aborting_does_not_cross.
Qed.

Lemma careless_is_attentive : exists sys obj,
  one_queue sys Plant /\ acks_are_responses sys obj /\ attentive sys obj /\
  ~ well_posed sys /\ has_fault sys obj Prompt Stale.
Proof.
  exists careless, (objective_of [] []). repeat apply conj.
  - exact (aborting_has_one_queue Plant).
  - discriminate.
  - intros x w e y r _ _ _. exists tt. reflexivity.
  - intros Posed. destruct (Posed (start _) 2 reachable_start) as (? & [=]). exists tt. reflexivity.
  - eexists. split; [supervisor_sends 2; apply reaches_refl |].
    exists 2, []. split; [apply takes_oldest | intros (? & [=])].
Qed.

(* The second `start` waits while the job runs, and `done` comes all the same. *)
Lemma careless_is_quiet : exists sys obj u r,
  occurs sys obj Buffered u /\ ~ at_rest sys (fst u) /\
  sender sys r = Plant /\ slow obj r = true /\ performs sys obj Buffered u r.
Proof.
  exists careless, (objective_of [] [1]), (at_ (sys := careless) (1, tt) tt [0] [], [0]), 1. repeat apply conj.
  - supervisor_sends 0. supervisor_sends 0. apply (plant_takes (w := []) (e := 0)). stepping.
  - intros ([=] & _).
  - reflexivity.
  - reflexivity.
  - do 2 eexists. apply by_sending; [stepping | discriminate |]. intros _ who e y Step.
    inversion Step as [| | ? ? ? ? ? ? ? T | ? ? ? ? ? ? ? T N]; subst; [exact (takes_nothing _ _ T) |].
    destruct T as ([| ? [| ? ?]] & ? & [=] & _). subst. discriminate.
Qed.

Lemma patient_repairs : exists sys obj original goal,
  (forall e, slow obj e = false) /\ safe sys obj [goal] /\
  (forall u, occurs sys obj Buffered u -> has_trace (K sys obj original) (snd u)) /\
  exists gone w, pruning sys obj original [goal] gone /\
    has_trace (K sys obj original) w /\ forall k, ~ remains sys obj original gone (start _) w k.
Proof.
  exists (system_of patient), (objective_of [] []), (supervisor (system_of aborting)), 1. repeat apply conj.
  - reflexivity.
  - exact Patient.patient_is_safe.
  - intros u (_ & W)%Patient.patient_is_usual. eexists. exact W.
  - eexists. exists [0; 2]. split; [exact Patient.abort_is_removed | split].
    + exists (Patient.k_at 2), (Patient.k_at 1). split; [| apply leads_one]; reflexivity.
    + intros k (_ & _ & ? & [= <-] & _ & [] & _). left. reflexivity.
Qed.

Lemma by_parity kind : exists sys channel, describes sys kind channel /\ channel 0 = channel 2.
Proof.
  pose (channel e := if Nat.even e then 0 else 1).
  exists {| plant := plant careless; supervisor := supervisor careless;
            sender e := if Nat.even e then Supervisor else Plant; queue e := if kind then channel e else e |}, channel.
  split; [split; intros a b | reflexivity].
  - unfold channel. simpl. destruct (Nat.even a), (Nat.even b); easy.
  - destruct kind; reflexivity.
Qed.
