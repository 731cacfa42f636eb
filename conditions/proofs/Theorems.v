(* What is proved. Every term is defined in Definitions.v, apart from the boolean forms of the last section. *)

From Desync Require Ceiling Channels ConditionRoute Examples Guarantees PromptRoute.
(* No other file is imported, so none can give a word below another meaning. *)
From Desync Require Import Definitions.

(** * The paper's four conditions are not sufficient *)

Theorem paper_conditions_do_not_suffice : exists sys,
  (well_posed sys /\ no_self_loops sys /\ diamond sys /\ mixed_cycles sys) /\
  forall m, ~ bisimilar sys Full m /\ ~ keeps_traces sys Full m.
Proof. exact Examples.overtaken_refutes. Qed.

(** * The one-pass comparison *)

Theorem comparison_decides_traces sys d m :
  trace_equivalent (buffered_loop sys d m) (as_lts (closed_loop sys)) <->
  nothing_unexpected (buffered_loop sys d m) (closed_loop sys).
Proof. apply Loops.loop_traces_decided. Qed.

Theorem comparison_decides_bisimilarity L C :
  branching_bisimilar L (as_lts C) <-> nothing_unexpected L C /\ nothing_starves L C.
Proof. apply Comparison.bisimilarity_decided. Qed.

Theorem refusal_refutes L C : branching_bisimilar L (as_lts C) -> nothing_refused L C.
Proof. intros (_ & Fed)%Comparison.bisimilarity_decided. exact (Comparison.starves_or_refuses Fed). Qed.

Theorem complete_search_decides sys d m k : holds_at_most sys d m k ->
  bisimilar sys d m <->
  nothing_unexpected (buffered_loop sys d m) (closed_loop sys) /\
  nothing_refused (buffered_loop sys d m) (closed_loop sys).
Proof. apply Loops.bounded_bisimilarity_decided. Qed.

Theorem bisimilar_includes_traces sys d m : bisimilar sys d m -> keeps_traces sys d m.
Proof. apply Loops.bisimilar_keeps_traces. Qed.

Example a_search_can_be_complete : exists sys, forall m, holds_at_most sys Full m 1 /\ ~ holds_at_most sys Full m 0.
Proof. exact Examples.patient_needs_one. Qed.

(** * The guarantees *)

Theorem row_1 sys : well_posed sys -> response_order sys -> crossing sys -> command_order sys ->
  bisimilar sys Full M4 /\ keeps_traces sys Full M1 /\ keeps_traces sys Full M2.
Proof.
  intros. split; [apply ClosedLoopRows.m4_bisimilar | split; apply ClosedLoopRows.squared_keeps_traces]; auto;
    discriminate.
Qed.

Theorem row_2 sys parts d : well_posed sys -> response_order sys -> plant_confluence sys parts ->
  keeps_traces sys d M1.
Proof. apply PlantRows.confluent_keeps_traces. Qed.

Theorem row_3 sys : well_posed sys -> response_order sys ->
  (crossing sys /\ command_order sys) \/ (exists parts, plant_confluence sys parts) -> response_choice sys ->
  bisimilar sys Full M1.
Proof. apply PlantRows.choice_bisimilar. Qed.

Theorem row_4 sys : well_posed sys -> response_order sys -> crossing sys -> command_order sys -> command_choice sys ->
  bisimilar sys Full M2.
Proof. intros. apply ClosedLoopRows.m2_bisimilar; auto. Qed.

Theorem row_5 sys : well_posed sys -> response_order sys -> command_order sys ->
  bisimilar sys Half M4 /\ forall m, keeps_traces sys Half m.
Proof.
  intros. split; [apply ClosedLoopRows.m4_bisimilar | intros m; apply ClosedLoopRows.squared_keeps_traces]; auto.
Qed.

Theorem row_6 sys parts : tracking sys -> plant_confluence sys parts ->
  local_response_choice sys parts -> queued_responses_meet sys parts ->
  bisimilar sys Full M1.
Proof. apply PlantRows.tracking_bisimilar. Qed.

Theorem row_7 sys parts : tracking sys -> well_posed sys -> plant_confluence sys parts ->
  local_response_order sys parts ->
  keeps_traces sys Full M1.
Proof. apply PlantRows.tracking_keeps_traces. Qed.

Theorem a_copy_of_the_plant_tracks sys own : supervisor sys = both own (plant sys) -> tracking sys.
Proof. apply PlantRows.copy_tracks. Qed.

Example the_rows_apply_where_messages_cross : exists sys parts,
  (well_posed sys /\ response_order sys /\ crossing sys /\ command_order sys /\ plant_confluence sys parts /\
   command_choice sys /\ response_choice sys /\ tracking sys /\
   local_response_choice sys parts /\ queued_responses_meet sys parts /\ local_response_order sys parts) /\
  exists w x, path (buffered_loop sys Full M4) (initial sys) w x /\ commands x <> [] /\ responses x <> [].
Proof. exact Examples.independent_meets_all. Qed.

Example row_5_applies_where_row_1_does_not : exists sys,
  (well_posed sys /\ response_order sys /\ command_order sys) /\ ~ crossing sys.
Proof. exact Examples.aborting_races. Qed.

(** * Slow responses *)

Theorem a_slow_response_is_received_at_once_only_from_an_empty_queue sys x r y z :
  quiet sys x -> step sys Full x Plant Send r y -> step sys Full y Supervisor Receive r z ->
  forall other, In other (responses x) -> ~ ordered sys other r.
Proof. intros Quiet Out In. apply Forall_forall, (Watched.slow_waits_its_turn Quiet Out In). Qed.

Example a_slow_response_can_come_while_a_command_waits : exists sys obj u r,
  occurs sys obj Buffered u /\ ~ at_rest sys (fst u) /\
  sender sys r = Plant /\ slow obj r = true /\ performs sys obj Buffered u r.
Proof. exact Examples.careless_is_quiet. Qed.

(** * The routes of verify *)

Theorem route_1 sys obj : well_posed sys -> command_order sys -> response_order sys ->
  crossing_in sys (closed_loop sys) (slow obj) -> (forall e, ack obj e = None) ->
  (forall f, f <> Stale -> has_fault sys obj Buffered f <-> has_fault sys obj Lockstep f) /\
  (one_queue sys Supervisor -> ~ has_fault sys obj Buffered Stale).
Proof. intros. split; [apply ConditionRoute.faults_of_lockstep | apply ConditionRoute.nothing_stale]; assumption. Qed.

Theorem route_1_over_one_queue_each_way sys obj : well_posed sys -> one_queue sys Supervisor -> one_queue sys Plant ->
  crossing_in sys (closed_loop sys) (slow obj) -> (forall e, ack obj e = None) ->
  forall f, has_fault sys obj Buffered f <-> has_fault sys obj Lockstep f.
Proof. apply ConditionRoute.one_queue_faults. Qed.

Example route_1_applies_to_a_slow_race : exists sys obj,
  (well_posed sys /\ command_order sys /\ response_order sys /\ crossing_in sys (closed_loop sys) (slow obj)) /\
  one_queue sys Supervisor /\ one_queue sys Plant /\ (forall e, ack obj e = None) /\ ~ crossing sys.
Proof. exact Examples.aborting_slowly. Qed.

Theorem route_3 sys obj : one_queue sys Plant -> acks_are_responses sys obj -> attentive sys obj ->
  forall f, has_fault sys obj Buffered f <-> has_fault sys obj Prompt f.
Proof. intros. apply PromptRoute.faults_of_prompt; assumption. Qed.

Theorem prompt_faults_are_real sys obj u f : one_queue sys Plant -> acks_are_responses sys obj ->
  occurs sys obj Prompt u -> fault_at sys obj Prompt u f ->
  match f with Blocking | Dying _ => attentive_from sys obj u | Broken _ | Stale => True end ->
  has_fault sys obj Buffered f.
Proof. intros One Acks. exact (PromptRoute.prompt_fault_is_real One Acks). Qed.

Example route_3_applies_where_route_1_does_not : exists sys obj,
  one_queue sys Plant /\ acks_are_responses sys obj /\ attentive sys obj /\
  ~ well_posed sys /\ has_fault sys obj Prompt Stale.
Proof. exact Examples.careless_is_attentive. Qed.

Example every_fault_can_occur : exists sys obj obj' r e,
  Forall (has_fault sys obj Buffered) [Stale; Blocking; Dying e] /\ has_fault sys obj' Buffered (Broken r).
Proof. exact Examples.overtaken_has_every_fault. Qed.

(** * The ceiling *)

Theorem no_safe_supervisor_leaves_the_ceiling sys obj original goals :
  (forall e, slow obj e = false) -> safe sys obj goals ->
  (forall u, occurs sys obj Buffered u -> has_trace (K sys obj original) (snd u)) ->
  forall gone u, pruning sys obj original goals gone -> occurs sys obj Buffered u ->
  exists k, remains sys obj original gone (start _) (snd u) k.
Proof. apply Ceiling.within_ceiling. Qed.

Example a_safe_supervisor_exists_below_a_lower_ceiling : exists sys obj original goal,
  (forall e, slow obj e = false) /\ safe sys obj [goal] /\
  (forall u, occurs sys obj Buffered u -> has_trace (K sys obj original) (snd u)) /\
  exists gone w, pruning sys obj original [goal] gone /\
    has_trace (K sys obj original) w /\ forall k, ~ remains sys obj original gone (start _) w k.
Proof. exact Examples.patient_repairs. Qed.

(** * The two lists of [buffered] are strongly bisimilar to a queue or a bag for each channel *)

Theorem lists_are_queues_or_bags sys kind channel d : describes sys kind channel ->
  exists R : buffered sys -> channelled sys -> Prop,
    R (initial sys) (start _, start _, fun _ => []) /\
    (forall x y who act e x', R x y -> step sys d x who act e x' ->
       exists y', channel_step sys kind channel d y who act e y' /\ R x' y') /\
    (forall x y who act e y', R x y -> channel_step sys kind channel d y who act e y' ->
       exists x', step sys d x who act e x' /\ R x' y').
Proof.
  intros D. eexists.
  exact (conj (Channels.same_at_start D) (conj (Channels.lists_to_channels D) (Channels.channels_to_lists D))).
Qed.

Example queues_and_bags_can_be_shared kind : exists sys channel, describes sys kind channel /\ channel 0 = channel 2.
Proof. apply Examples.by_parity. Qed.

(** * The boolean forms, which the tests compare with the program *)

Theorem boolean_forms_are_sound m : let sys := system_of m in
  (Checks.well_posed_b m = true -> well_posed sys) /\
  (Checks.no_self_loops_b m = true -> no_self_loops sys) /\
  (Checks.diamond_b m = true -> diamond sys) /\
  (Checks.mixed_cycles_b m = true -> mixed_cycles sys) /\
  (Checks.bounded_bursts_b m = true -> bounded_bursts sys) /\
  (forall slow, Checks.crossing_b m slow = true -> crossing_in sys (closed_loop sys) slow) /\
  (Checks.command_order_b m = true -> command_order sys) /\
  (Checks.response_order_b m = true -> response_order sys) /\
  (Checks.plant_confluence_b m = true -> plant_confluence sys (parts_of m)) /\
  (Checks.command_choice_b m = true -> command_choice sys) /\
  (Checks.response_choice_b m = true -> response_choice sys).
Proof. exact (Checks.all_sound m). Qed.

Theorem computed_guarantees_are_sound m tracked d method :
  (Guarantees.gives_bisimilar m tracked d method = true -> bisimilar (system_of m) d method) /\
  (Guarantees.gives_traces m tracked d method = true -> keeps_traces (system_of m) d method).
Proof. split; [apply Guarantees.gives_bisimilar_sound | apply Guarantees.gives_traces_sound]. Qed.
