(* What an exported file may need. Each paragraph defines one name, and is copied if the file mentions it. *)

Definition cot (x : R) := cos x / sin x.

Definition coth (x : R) := cosh x / sinh x.

Lemma lt_by (d a b : R) : 0 < d -> b - a = d -> a < b.
Proof. lra. Qed.

Lemma le_by (d a b : R) : 0 <= d -> b - a = d -> a <= b.
Proof. lra. Qed.

Ltac known := match goal with |- ?goal => match goal with H : ?fact |- _ => constr_eq goal fact; exact H end end.

(* The sign of sums and products of things whose signs are known. *)
Ltac signs := first [ known | apply Rlt_le; known | lazymatch goal with
  | |- 0 < _ + _ => first [apply Rplus_le_lt_0_compat; signs | apply Rplus_lt_le_0_compat; signs]
  | |- 0 <= _ + _ => apply Rplus_le_le_0_compat; signs
  | |- 0 < _ * _ => apply Rmult_lt_0_compat; signs
  | |- 0 <= _ * _ => apply Rmult_le_pos; signs
  | |- 0 < _ / _ => apply Rdiv_lt_0_compat; signs
  | |- 0 <= _ / _ => apply Rdiv_le_0_compat; signs
  | |- 0 < _ ^ _ => apply pow_lt; signs
  | |- 0 <= _ ^ _ => apply pow_le; signs
  | |- _ 0 (IZR _) => clear; lra
  end ].

Ltac either a b := let H := fresh in assert (H : 0 < a \/ 0 < b) by lra; destruct H.

Ltac nonzero := first
  [ apply Rgt_not_eq; first [known | unfold Rgt; known]
  | lazymatch goal with
    | |- _ /\ _ => split; nonzero
    | |- _ * _ <> 0 => apply Rmult_integral_contrapositive_currified; nonzero
    | |- _ ^ _ <> 0 => apply pow_nonzero; nonzero
    | |- exp _ <> 0 => apply Rgt_not_eq, exp_pos
    | |- Rpower _ _ <> 0 => apply Rgt_not_eq, exp_pos
    end
  | lra | nra ].

Ltac put_in := repeat match goal with H : ?a = _ |- context [?b] => constr_eq a b; rewrite H; clear H end.

Ltac identity := put_in; field; nonzero.

Ltac unfold_numbers := unfold coth, cot, tanh, sinh, cosh.

Ltac number := unfold_numbers; unfold Rpower; interval with (i_prec 120).

Lemma root_two : sqrt 2 * sqrt 2 = 2.
Proof. apply sqrt_sqrt. lra. Qed.

Lemma root_three : sqrt 3 * sqrt 3 = 3.
Proof. apply sqrt_sqrt. lra. Qed.

(* An identity between constants. *)
Ltac constants := put_in; unfold_numbers; rewrite ?exp_Ropp; field [root_two root_three]; repeat split;
  first [nonzero | apply Rgt_not_eq; number | apply Rlt_not_eq; number].

Ltac special_angle := unfold tan, cot;
  rewrite ?sin_0, ?cos_0, ?sin_PI6, ?cos_PI6, ?sin_PI4, ?cos_PI4, ?sin_PI3, ?cos_PI3, ?sin_PI2, ?cos_PI2.

Lemma power_of_one (r : R) : Rpower 1 r = 1.
Proof. unfold Rpower. now rewrite ln_1, Rmult_0_r, exp_0. Qed.

Lemma power_half (b : R) : 0 < b -> Rpower b (1 / 2) = sqrt b.
Proof. intros. rewrite <- Rpower_sqrt by easy. f_equal. lra. Qed.

(* Exponentials and powers turn sums into products. *)
Definition power_law (F : R -> R) := F 0 = 1 /\ forall x y, F (x + y) = F x * F y /\ F (x - y) = F x / F y.

Lemma exp_law : power_law exp.
Proof. split; [apply exp_0 | split; unfold Rminus; now rewrite exp_plus, ?exp_Ropp]. Qed.

Lemma Rpower_law (b : R) : 0 < b -> power_law (Rpower b).
Proof. split; [now apply Rpower_O | split; unfold Rminus; now rewrite Rpower_plus, ?Rpower_Ropp]. Qed.

Lemma law_times {F x y u v} : power_law F -> F x = u -> F y = v -> F (x + y) = u * v.
Proof. intros [_ H] <- <-. apply H. Qed.

Lemma law_over {F x y u v} : power_law F -> F x = u -> F y = v -> F (x - y) = u / v.
Proof. intros [_ H] <- <-. apply H. Qed.

Lemma at_equal (F : R -> R) {x y u : R} : F y = u -> x = y -> F x = u.
Proof. now intros <- ->. Qed.

(* Derivatives. *)
Notation slope := derivable_pt_lim.

Lemma slope_is {f t l m} : slope f t l -> l = m -> is_derive f t m.
Proof. intros H <-. now apply is_derive_Reals. Qed.

Lemma slope_over f g t l m :
  slope f t l -> slope g t m -> g t <> 0 -> slope (fun x => f x / g x) t ((l - f t * m / g t) / g t).
Proof.
  intros. replace ((l - f t * m / g t) / g t) with ((l * g t - m * f t) / (g t)²) by (unfold Rsqr; now field).
  now apply derivable_pt_lim_div.
Qed.

Lemma chain (F f : R -> R) t l m : slope f t l -> is_derive F (f t) m -> slope (fun x => F (f x)) t (m * l).
Proof. intros H ?%is_derive_Reals. now apply (derivable_pt_lim_comp f F). Qed.

Lemma d_pow n x : is_derive (fun y => y ^ S n) x (IZR (Z.of_nat (S n)) * x ^ n).
Proof. rewrite <- INR_IZR_INZ. apply is_derive_Reals, (derivable_pt_lim_pow x (S n)). Qed.

Lemma d_tan x : cos x <> 0 -> is_derive tan x (1 + tan x ^ 2).
Proof. intros. unfold tan. auto_derive; [easy | now field]. Qed.

Lemma d_cot x : sin x <> 0 -> is_derive cot x (- (1 + cot x ^ 2)).
Proof. intros. unfold cot. auto_derive; [easy | now field]. Qed.

Lemma d_tanh x : cosh x <> 0 -> is_derive tanh x (1 - tanh x ^ 2).
Proof. intros. unfold tanh. auto_derive; [easy | now field]. Qed.

Lemma d_coth x : sinh x <> 0 -> is_derive coth x (1 - coth x ^ 2).
Proof. intros. unfold coth. auto_derive; [easy | now field]. Qed.

Lemma slope_power f g t l m : slope f t l -> slope g t m -> 0 < f t ->
  slope (fun x => Rpower (f x) (g x)) t (Rpower (f t) (g t) * (m * ln (f t) + g t * (/ f t * l))).
Proof.
  intros Hf Hg H. apply (chain exp (fun x => g x * ln (f x))); [| apply is_derive_exp].
  apply (derivable_pt_lim_mult g (fun x => ln (f x))); [easy |]. apply (chain ln f); [easy | now apply is_derive_ln].
Qed.

Lemma slope_integral (f : R -> R) a t :
  0 < a -> 0 < t -> (forall x, 0 < x -> exists l, slope f x l) -> slope (fun x => RInt f a x) t (f t).
Proof.
  intros Ha Ht H.
  assert (C : forall x, 0 < x -> continuous f x).
  { intros x Hx. destruct (H x Hx) as [l L%is_derive_Reals]. apply (ex_derive_continuous f). now exists l. }
  apply is_derive_Reals, (is_derive_RInt f _ a); [| now apply C].
  apply (locally_open (fun u => 0 < u)); [apply open_gt | | exact Ht].
  intros b Hb. apply (RInt_correct f), (ex_RInt_continuous f). intros z [Hz _]. apply C.
  apply Rlt_le_trans with (2 := Hz). now apply Rmin_pos.
Qed.

(* The rules of differentiation, from the outermost operation inwards. *)
Ltac differentiate := cbv beta; lazymatch goal with
  | |- slope (fun _ => ?c) _ _ => apply derivable_pt_lim_const
  | |- slope (fun x => x) _ _ => apply derivable_pt_lim_id
  | |- slope (fun x => @?f x + @?g x) _ _ => eapply (derivable_pt_lim_plus f g); differentiate
  | |- slope (fun x => @?f x - @?g x) _ _ => eapply (derivable_pt_lim_minus f g); differentiate
  | |- slope (fun x => - @?f x) _ _ => eapply (derivable_pt_lim_opp f); differentiate
  | |- slope (fun x => @?f x * @?g x) _ _ => eapply (derivable_pt_lim_mult f g); differentiate
  | |- slope (fun x => @?f x / @?g x) _ _ => eapply (slope_over f g); differentiate
  | |- slope (fun x => @?f x ^ S ?n) _ _ => eapply (chain (fun y => y ^ S n) f); [differentiate | apply d_pow]
  | |- slope (fun x => Rpower (@?f x) (@?g x)) _ _ => eapply (slope_power f g); differentiate
  | |- slope (fun x => RInt ?f _ x) _ _ => apply (slope_integral f); [lra | assumption | assumption]
  | |- slope (fun x => ?F (@?f x)) _ _ => eapply (chain F f); [differentiate | lazymatch F with
    | exp => apply is_derive_exp | ln => apply is_derive_ln | atan => apply is_derive_atan
    | sin => apply is_derive_sin | cos => apply is_derive_cos | tan => apply d_tan | cot => apply d_cot
    | sinh => apply is_derive_Reals, derivable_pt_lim_sinh | cosh => apply is_derive_Reals, derivable_pt_lim_cosh
    | tanh => apply d_tanh | coth => apply d_coth
    end; differentiate]
  | |- _ <> 0 => nonzero
  | |- 0 < _ => first [known | lra]
  end.

Ltac derivative :=
  eapply slope_is; [differentiate | cbv beta; unfold Rsqr; cbn [Z.of_nat Pos.of_succ_nat Pos.succ]; identity].

Lemma next_derivative (f g : R -> R) n t l :
  (forall x, 0 < x -> Derive_n f n x = g x) -> 0 < t -> is_derive g t l -> Derive_n f (S n) t = l.
Proof.
  intros H Ht Hg. apply is_derive_unique, (is_derive_ext_loc g); [| exact Hg].
  apply (locally_open (fun u => 0 < u)); [apply open_gt | | exact Ht]. intros. symmetry. now apply H.
Qed.

Lemma rises (f df : R -> R) a b :
  a < b -> (forall x, a <= x <= b -> is_derive f x (df x)) -> (forall x, a < x < b -> 0 < df x) -> f a < f b.
Proof.
  intros H D P. destruct (MVT_cor2 f df a b H) as (c & E & C); [intros; now apply is_derive_Reals, D |].
  specialize (P c C). nra.
Qed.

Lemma sign_of_slope (f1 f2 : R -> R) : (forall t, 0 < t -> is_derive f1 t (f2 t)) -> (forall t, 0 < t -> 0 < f2 t) ->
  f1 1 = 0 -> forall t, (0 < t < 1 -> f1 t < 0) /\ (1 < t -> 0 < f1 t).
Proof.
  intros D P Z t. split; intros; rewrite <- Z; apply (rises f1 f2); intros; try apply D; try apply P; lra.
Qed.

Lemma falls_to_zero (f g : R -> R) : (forall t, 0 < t -> is_derive f t (- g t)) -> (forall t, 0 < t < 1 -> 0 <= g t) ->
  f 1 = 0 -> forall t, 0 < t < 1 -> 0 <= f t.
Proof.
  intros D P Z t Ht. destruct (MVT_cor2 f (fun x => - g x) t 1) as (c & E & C); [lra | intros; apply is_derive_Reals, D; lra |].
  specialize (P c ltac:(lra)). nra.
Qed.

(* Condition (e) says that t f2(t) / f1(t) decreases on t > 1. *)
Lemma e_from_ratio (f1 f2 f3 : R -> R) :
  (forall t, 0 < t -> is_derive f2 t (f3 t)) -> (forall t, 0 < t -> is_derive f1 t (f2 t)) ->
  (forall t, 0 < t -> 0 < f2 t) -> f1 1 = 0 -> (forall t, 1 < t -> 0 < t * f2 t ^ 2 - (f2 t + t * f3 t) * f1 t) ->
  forall b t, 1 < b -> 1 < t -> 0 < f2 t * f1 (b * t) - b * f1 t * f2 (b * t).
Proof.
  intros D2 D1 P Z E b t Hb Ht. pose proof (fun t => proj2 (sign_of_slope f1 f2 D1 P Z t)) as S.
  set (F := fun x => - (x * f2 x / f1 x)).
  assert (G : 0 < F (b * t) - F t).
  { apply Rlt_Rminus, (rises F (fun x => (x * f2 x ^ 2 - (f2 x + x * f3 x) * f1 x) / f1 x ^ 2)); [nra | |];
      intros x Hx; assert (U : 0 < x) by lra; assert (0 < f1 x) by (apply S; lra).
    - unfold F. auto_derive; [repeat split; try (eexists; eauto); lra |].
      rewrite (is_derive_unique (fun y : R => f1 y) _ _ (D1 _ U)), (is_derive_unique (fun y : R => f2 y) _ _ (D2 _ U)). field. lra.
    - apply Rdiv_lt_0_compat; [apply E; lra | signs]. }
  assert (0 < t) by lra. assert (0 < f1 t) by auto. assert (0 < f1 (b * t)) by (apply S; nra).
  apply (lt_by ((F (b * t) - F t) * f1 t * f1 (b * t) / t)); [signs | unfold F; field; lra].
Qed.

(* The elementary inequalities. *)
Lemma exp_positive x : 0 < exp x.
Proof. apply exp_pos. Qed.

Lemma exp_tangent x : 0 <= exp x - (1 + x).
Proof. pose proof (exp_ineq1_le x). lra. Qed.

Lemma exp_above_one x : 0 < x -> 0 < exp x - 1.
Proof. pose proof (exp_tangent x). lra. Qed.

Lemma exp_at_least_one x : 0 <= x -> 0 <= exp x - 1.
Proof. pose proof (exp_tangent x). lra. Qed.

Lemma exp_tangent_inverted x : 0 <= 1 - (1 - x) * exp x.
Proof.
  pose proof (exp_tangent (- x)). pose proof (exp_pos x).
  assert (exp (- x) * exp x = 1) by (rewrite exp_Ropp; field; lra). nra.
Qed.

Lemma exp_tangent_shifted x : 0 < 3 - (2 - x) * exp x.
Proof.
  pose proof (exp_tangent_inverted (x - 1)). pose proof (exp_pos 1). assert (exp 1 < 3) by interval.
  replace (exp x) with (exp (x - 1) * exp 1) by (rewrite <- exp_plus; f_equal; ring). nra.
Qed.

Lemma exp_at_most_one x : x <= 0 -> 0 <= 1 - exp x.
Proof. pose proof (exp_tangent_inverted x). pose proof (exp_pos x). nra. Qed.

Lemma log_tangent x : 0 < x -> 0 <= x - 1 - ln x.
Proof. intros. pose proof (exp_tangent (ln x)) as E. rewrite exp_ln in E; lra. Qed.

Lemma log_tangent_inverted x : 0 < x -> 0 <= x * ln x - (x - 1).
Proof. intros. pose proof (exp_tangent_inverted (ln x)) as E. rewrite exp_ln in E; lra. Qed.

Lemma log_positive x : 1 < x -> 0 < ln x.
Proof. intros. pose proof (log_tangent_inverted x ltac:(lra)). nra. Qed.

Lemma log_nonnegative x : 1 <= x -> 0 <= ln x.
Proof. intros. pose proof (log_tangent_inverted x ltac:(lra)). nra. Qed.

Lemma log_negative x : 0 < x -> x < 1 -> 0 < - ln x.
Proof. pose proof (log_tangent x). lra. Qed.

Lemma log_nonpositive x : 0 < x -> x <= 1 -> 0 <= - ln x.
Proof. pose proof (log_tangent x). lra. Qed.

Lemma log_at_least_one x : exp 1 <= x -> 0 <= ln x - 1.
Proof. intros H. apply ln_le in H; [rewrite ln_exp in H; lra | apply exp_pos]. Qed.

Lemma power_positive x r : 0 < x -> 0 < Rpower x r.
Proof. intros. apply exp_pos. Qed.

Lemma power_tangent x r : 0 < x -> 0 <= Rpower x r - (1 + r * ln x).
Proof. intros. apply exp_tangent. Qed.

Lemma power_tangent_inverted x r : 0 < x -> 0 <= 1 - (1 - r * ln x) * Rpower x r.
Proof. intros. apply exp_tangent_inverted. Qed.

Lemma power_large_rising x r : 0 <= r -> 1 <= x -> 0 <= Rpower x r - 1.
Proof. intros Hr H%log_nonnegative. apply exp_at_least_one. nra. Qed.

Lemma power_small_falling x r : r <= 0 -> 0 < x -> x <= 1 -> 0 <= Rpower x r - 1.
Proof. intros Hr P H. pose proof (log_nonpositive x P H). apply exp_at_least_one. nra. Qed.

Lemma power_large_falling x r : r <= 0 -> 1 <= x -> 0 <= 1 - Rpower x r.
Proof. intros Hr H%log_nonnegative. apply exp_at_most_one. nra. Qed.

Lemma power_small_rising x r : 0 <= r -> 0 < x -> x <= 1 -> 0 <= 1 - Rpower x r.
Proof. intros Hr P H. pose proof (log_nonpositive x P H). apply exp_at_most_one. nra. Qed.

Lemma power_small_by_sign x r : 0 < x -> x <= 1 -> 0 <= r * (1 - Rpower x r).
Proof.
  intros P H. destruct (Rle_dec 0 r); [pose proof (power_small_rising x r) | pose proof (power_small_falling x r)]; nra.
Qed.

Lemma power_large_by_sign x r : 1 <= x -> 0 <= r * (Rpower x r - 1).
Proof.
  intros H. destruct (Rle_dec 0 r); [pose proof (power_large_rising x r) | pose proof (power_large_falling x r)]; nra.
Qed.

Lemma bernoulli_negative x r : r <= 0 -> 0 < x -> 0 <= Rpower x r - (1 + r * (x - 1)).
Proof. intros Hr H. pose proof (power_tangent x r H). pose proof (log_tangent x H). nra. Qed.

Lemma bernoulli_above x r : 1 <= r -> 0 < x -> 0 <= Rpower x r - (1 + r * (x - 1)).
Proof.
  intros Hr H. pose proof (power_tangent x (r - 1) H). pose proof (log_tangent_inverted x H).
  replace (Rpower x r) with (Rpower x (1 + (r - 1))) by (f_equal; ring). rewrite Rpower_plus, Rpower_1 by easy. nra.
Qed.

Lemma bernoulli_between x r : 0 <= r -> r <= 1 -> 0 < x -> 0 <= 1 + r * (x - 1) - Rpower x r.
Proof.
  intros H0 H1 H. pose proof (power_tangent x (1 - r) H). pose proof (power_tangent x (- r) H).
  assert (A : Rpower x (1 - r) * Rpower x r = x)
    by (rewrite <- Rpower_plus; replace (1 - r + r) with 1 by ring; now apply Rpower_1).
  assert (B : Rpower x (- r) * Rpower x r = 1) by (rewrite <- Rpower_plus, Rplus_opp_l; now apply Rpower_O).
  assert (0 <= r * Rpower x (1 - r) + (1 - r) * Rpower x (- r) - 1) by nra. pose proof (power_positive x r H).
  apply (le_by ((r * Rpower x (1 - r) + (1 - r) * Rpower x (- r) - 1) * Rpower x r)); [signs |].
  apply (f_equal (Rmult r)) in A. apply (f_equal (Rmult (1 - r))) in B. lra.
Qed.

Lemma sin_positive x : 0 < x -> x < PI -> 0 < sin x.
Proof. apply sin_gt_0. Qed.

Lemma sin_at_most_one x : 0 <= 1 - sin x.
Proof. pose proof (SIN_bound x). lra. Qed.

Lemma sin_below_argument x : 0 < x -> 0 < x - sin x.
Proof. pose proof (sin_lt_x x). lra. Qed.

Lemma cos_positive x : - (PI / 2) < x -> x < PI / 2 -> 0 < cos x.
Proof. apply cos_gt_0. Qed.

Lemma cos_at_most_one x : 0 <= 1 - cos x.
Proof. pose proof (COS_bound x). lra. Qed.

Lemma sin_above_x_cos x : 0 < x -> x <= PI -> 0 < sin x - x * cos x.
Proof.
  intros. replace 0 with (sin 0 - 0 * cos 0) by (rewrite sin_0; ring).
  apply (rises (fun x => sin x - x * cos x) (fun x => x * sin x)); [easy | intros; auto_derive; [easy | ring] |].
  intros y ?. pose proof (sin_gt_0 y). nra.
Qed.

Lemma jordan x : 0 <= x -> x <= PI / 2 -> 0 <= sin x - 2 * x / PI.
Proof.
  pose proof PI_RGT_0. intros [P | <-] Q; [| rewrite sin_0; unfold Rdiv; lra].
  destruct Q as [Q | ->]; [| rewrite sin_PI2; right; field; lra].
  assert (G : - (sin x / x) < - (sin (PI / 2) / (PI / 2))).
  { apply (rises (fun x => - (sin x / x)) (fun x => (sin x - x * cos x) / x ^ 2)); [easy | |]; intros y ?.
    - auto_derive; [lra | field; lra].
    - apply Rdiv_lt_0_compat; [apply sin_above_x_cos | apply pow_lt]; lra. }
  rewrite sin_PI2 in G. apply (le_by (x * (sin x / x - 1 / (PI / 2)))); [nra | field; lra].
Qed.

Lemma tan_positive x : 0 < x -> x < PI / 2 -> 0 < tan x.
Proof. apply tan_gt_0. Qed.

Lemma tan_rises x y : - (PI / 2) < x -> x <= y -> y < PI / 2 -> tan x <= tan y.
Proof. intros ? [? | ->] ?; [left; apply tan_increasing |]; lra. Qed.

Lemma tan_nonnegative x : 0 <= x -> x < PI / 2 -> 0 <= tan x.
Proof. intros. pose proof (tan_rises 0 x) as T. rewrite tan_0 in T. lra. Qed.

Lemma tan_negative x : - (PI / 2) < x -> x < 0 -> 0 < - tan x.
Proof. intros. rewrite <- tan_neg. apply tan_gt_0; lra. Qed.

Lemma tan_at_least_one x : PI / 4 <= x -> x < PI / 2 -> 0 <= tan x - 1.
Proof. intros. pose proof (tan_rises (PI / 4) x) as T. rewrite tan_PI4 in T. lra. Qed.

Lemma tan_at_most_one x : - (PI / 2) < x -> x <= PI / 4 -> 0 <= 1 - tan x.
Proof. intros. pose proof (tan_rises x (PI / 4)) as T. rewrite tan_PI4 in T. lra. Qed.

Lemma tan_at_least_minus_one x : - (PI / 4) <= x -> x < PI / 2 -> 0 <= tan x + 1.
Proof. intros. pose proof (tan_at_most_one (- x)) as T. rewrite tan_neg in T. lra. Qed.

Lemma tan_above_argument x : 0 < x -> x < PI / 2 -> 0 < tan x - x.
Proof.
  intros. assert (0 < cos x) by (apply cos_gt_0; lra). assert (0 < sin x - x * cos x) by (apply sin_above_x_cos; lra).
  apply (lt_by ((sin x - x * cos x) / cos x)); [signs | unfold tan; field; lra].
Qed.

Lemma tan_as_cot x : tan x = cot (PI / 2 - x).
Proof. unfold cot. now rewrite sin_shift, cos_shift. Qed.

Lemma cot_as_tan x : cot x = tan (PI / 2 - x).
Proof. unfold tan. now rewrite sin_shift, cos_shift. Qed.

Lemma cot_positive x : 0 < x -> x < PI / 2 -> 0 < cot x.
Proof. intros. rewrite cot_as_tan. apply tan_positive; lra. Qed.

Lemma cot_nonnegative x : 0 < x -> x <= PI / 2 -> 0 <= cot x.
Proof. intros. rewrite cot_as_tan. apply tan_nonnegative; lra. Qed.

Lemma cot_negative x : PI / 2 < x -> x < PI -> 0 < - cot x.
Proof. intros. rewrite cot_as_tan. apply tan_negative; lra. Qed.

Lemma cot_at_least_one x : 0 < x -> x <= PI / 4 -> 0 <= cot x - 1.
Proof. intros. rewrite cot_as_tan. apply tan_at_least_one; lra. Qed.

Lemma cot_below_pole x : 0 < x -> x < PI -> 0 < 1 - x * cot x.
Proof.
  intros. assert (0 < sin x) by (now apply sin_gt_0). assert (0 < sin x - x * cos x) by (apply sin_above_x_cos; lra).
  apply (lt_by ((sin x - x * cos x) / sin x)); [signs | unfold cot; field; lra].
Qed.

Lemma cot_above_pole x : 0 < x -> x < PI -> 0 < (PI - x) * cot x + 1.
Proof.
  intros. pose proof (cot_below_pole (PI - x)) as C. unfold cot, Rdiv in *.
  rewrite sin_PI_x, Rtrigo_facts.cos_pi_minus in C. lra.
Qed.

Lemma tan_below_pole x : - (PI / 2) < x -> x < PI / 2 -> 0 < 2 - (PI - 2 * x) * tan x.
Proof. intros. rewrite tan_as_cot. pose proof (cot_below_pole (PI / 2 - x)). lra. Qed.

Lemma tan_jordan x : 0 <= x -> x < PI / 2 -> 0 <= (PI - 2 * x) * tan x - 4 * x / PI.
Proof.
  intros P Q. pose proof (tan_nonnegative x P Q). pose proof (jordan x P ltac:(lra)).
  assert (0 < cos x) by (apply cos_gt_0; lra).
  pose proof (sin_below_argument (PI / 2 - x) ltac:(lra)) as S. rewrite sin_shift in S.
  apply (le_by (2 * ((PI / 2 - x - cos x) * tan x + (sin x - 2 * x / PI)))); [signs | unfold tan; field; lra].
Qed.

Lemma cot_jordan x : 0 < x -> x <= PI / 2 -> 0 <= x * cot x - (1 - 2 * x / PI).
Proof.
  intros. rewrite cot_as_tan. pose proof (tan_jordan (PI / 2 - x) ltac:(lra) ltac:(lra)) as T.
  apply (Rmult_le_pos (1 / 2)) in T; [apply (le_by _ _ _ T); field |]; lra.
Qed.

Lemma cosh_at_least_one x : 0 <= cosh x - 1.
Proof. unfold cosh. pose proof (exp_tangent x). pose proof (exp_tangent (- x)). lra. Qed.

Lemma cosh_positive x : 0 < cosh x.
Proof. pose proof (cosh_at_least_one x). lra. Qed.

Lemma sinh_positive x : 0 < x -> 0 < sinh x.
Proof. intros. rewrite <- sinh_0. now apply sinh_lt. Qed.

Lemma sinh_above_argument x : 0 < x -> 0 < sinh x - x.
Proof.
  intros. replace 0 with (sinh 0 - 0) by (rewrite sinh_0; ring).
  apply (rises (fun x => sinh x - x) (fun x => cosh x - 1)); [easy | intros; auto_derive; [easy | ring] |].
  intros y ?. unfold cosh. pose proof (exp_ineq1 y ltac:(lra)). pose proof (exp_tangent (- y)). lra.
Qed.

Lemma x_cosh_above_sinh x : 0 < x -> 0 < x * cosh x - sinh x.
Proof.
  intros. replace 0 with (0 * cosh 0 - sinh 0) by (rewrite sinh_0; ring).
  apply (rises (fun x => x * cosh x - sinh x) (fun x => x * sinh x)); [easy | intros; auto_derive; [easy | ring] |].
  intros y ?. pose proof (sinh_positive y). nra.
Qed.

Lemma cosh_above_sinh x : 0 < cosh x - sinh x.
Proof. unfold cosh, sinh. pose proof (exp_pos (- x)). lra. Qed.

Lemma x_cosh_below x : 0 <= (1 + x) * sinh x - x * cosh x.
Proof.
  pose proof (exp_tangent (x + x)) as E. rewrite exp_plus in E. pose proof (exp_pos x).
  apply (le_by ((exp x * exp x - (1 + (x + x))) / (2 * exp x))); [signs | unfold sinh, cosh; rewrite exp_Ropp; field; lra].
Qed.

(* Divide an inequality by sinh x or cosh x. *)
Ltac divided fact divisor :=
  let S := fresh in let T := fresh in pose proof fact as T; pose proof divisor as S;
  lazymatch type of T with _ 0 ?a => lazymatch type of S with 0 < ?b =>
    first [apply (lt_by (a / b)) | apply (le_by (a / b))]; [signs | unfold coth, tanh; field; lra] end end.

Lemma coth_positive x : 0 < x -> 0 < coth x.
Proof. intros H. divided (cosh_positive x) (sinh_positive x H). Qed.

Lemma coth_above_one x : 0 < x -> 0 < coth x - 1.
Proof. intros H. divided (cosh_above_sinh x) (sinh_positive x H). Qed.

Lemma coth_above_pole x : 0 < x -> 0 < x * coth x - 1.
Proof. intros H. divided (x_cosh_above_sinh x H) (sinh_positive x H). Qed.

Lemma coth_below_pole x : 0 < x -> 0 <= 1 + x - x * coth x.
Proof. intros H. divided (x_cosh_below x) (sinh_positive x H). Qed.

Lemma tanh_positive x : 0 < x -> 0 < tanh x.
Proof. intros H. divided (sinh_positive x H) (cosh_positive x). Qed.

Lemma tanh_below_one x : 0 < x -> 0 < 1 - tanh x.
Proof. intros H. divided (cosh_above_sinh x) (cosh_positive x). Qed.

Lemma tanh_below_argument x : 0 < x -> 0 < x - tanh x.
Proof. intros H. divided (x_cosh_above_sinh x H) (cosh_positive x). Qed.

Lemma tanh_above_quotient x : 0 < x -> 0 <= (1 + x) * tanh x - x.
Proof. intros H. divided (x_cosh_below x) (cosh_positive x). Qed.

Lemma atan_positive x : 0 < x -> 0 < atan x.
Proof. intros. rewrite <- atan_0. now apply atan_increasing. Qed.

Lemma atan_below_argument x : 0 < x -> 0 < x - atan x.
Proof.
  intros H. rewrite <- (tan_atan x) at 1. apply tan_above_argument; [now apply atan_positive | apply atan_bound].
Qed.

Lemma atan_above_quotient x : 0 < x -> 0 < (1 + x ^ 2) * atan x - x.
Proof.
  intros. replace 0 with ((1 + 0 ^ 2) * atan 0 - 0) by (rewrite atan_0; ring).
  apply (rises (fun x => (1 + x ^ 2) * atan x - x) (fun x => 2 * x * atan x)); [easy | |]; intros y ?.
  - auto_derive; [easy | field; nra].
  - pose proof (atan_positive y). nra.
Qed.
