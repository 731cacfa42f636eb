(* Tactics that act out a run of a given model. *)

From Desync Require Export Checks Models Watched.

Ltac by_computing := unfold crossing; lazymatch goal with
  | |- _ /\ _ => split; by_computing
  | _ => try solve [
      first [ apply well_posed_sound | apply no_self_loops_sound | apply diamond_sound | apply mixed_cycles_sound
            | apply crossing_sound | apply command_order_sound | apply response_order_sound
            | apply command_choice_sound | apply response_choice_sound | apply plant_confluence_sound
            | apply local_response_order_sound | apply local_response_choice_sound | apply tracking_sound
            | apply queued_responses_meet_sound ]; vm_compute; reflexivity ]
  end.

Ltac taking := solve [apply takes_oldest | eapply takes_past; [intros [=] | taking]].
Ltac stepping := unfold initial; econstructor; solve [taking | reflexivity | discriminate].

Ltac edge_by who act e := cbn [root buffered_loop]; exists who, act, e; split; [stepping | reflexivity].
Ltac path_by who act e :=
  first [eapply path_hidden; [edge_by who act e |] | eapply path_visible; [edge_by who act e |]]; cbn [app].

Ltac supervisor_sends e :=
  eapply reaches_trans; [eapply reaches_move, (supervisor_moves _ _ _ _ _ Send e); [stepping | discriminate] |];
    cbn [app].

Lemma plant_takes {sys slow pace x w e y} : step sys Full x Plant Receive e y ->
  reaches sys (objective_of [] slow) pace (x, w) (y, w ++ [e]).
Proof.
  intros Step%(by_receiving _ (objective_of [] slow) pace). rewrite post_nothing in Step.
  apply reaches_move, (plant_moves _ _ _ _ _ _ _ _ _ Step); [intros _ [] | constructor].
Qed.
