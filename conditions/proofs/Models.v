(* The models of the examples. *)

From Desync Require Export Definitions.

(* corpus/overtaken-command.tcp, with 0 clamp, 1 start, 2 done. *)
Definition overtaken := {|
  plant_tables := [{| alphabet := [0; 1; 2]; rows := [[(0, 1); (1, 3)]; [(1, 2)]; [(2, 0)]; []] |}];
  supervisor_tables := [{| alphabet := [0; 1; 2]; rows := [[(0, 1)]; [(1, 2)]; [(2, 0)]] |}];
  command_events := [0; 1];
  queues := [0; 1; 2] |}.

Definition machine load unload := {| alphabet := [load; unload]; rows := [[(load, 1)]; [(unload, 0)]] |}.

(* Two machines, each run by its own copy, over a queue for each event. *)
Definition independent := {|
  plant_tables := [machine 0 1; machine 2 3];
  supervisor_tables := [machine 0 1; machine 2 3];
  command_events := [0; 2];
  queues := [0; 1; 2; 3] |}.

(* A job that may finish while it is being aborted, with 0 start, 1 done, 2 abort, 3 stopped. One queue each way. *)
Definition abortable := {| alphabet := [0; 1; 2; 3]; rows := [[(0, 1)]; [(1, 0); (2, 2)]; [(3, 0)]] |}.
Definition aborting := {|
  plant_tables := [abortable]; supervisor_tables := [abortable]; command_events := [0; 2]; queues := [1; 0; 1; 0] |}.

(* The same plant under a supervisor that never aborts. *)
Definition patient := {|
  plant_tables := [abortable]; supervisor_tables := [machine 0 1]; command_events := [0; 2]; queues := [1; 0; 1; 0] |}.

(* The same plant under a supervisor that sends and receives anything at any time. *)
Definition careless := {|
  plant := plant (system_of aborting);
  supervisor := {| start := tt; next _ _ := Some tt |};
  sender := sender (system_of aborting);
  queue := queue (system_of aborting) |}.

Definition objective_of requirements slow :=
  {| requirements := requirements; marked _ := True; slow := among slow; ack _ := None |}.
