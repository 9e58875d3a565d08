//! Every number that steers an iteration. None depends on the units, and none decides whether a bound holds: those
//! are the standard of `solve::bounds::standard`.

macro_rules! settings {
    ($($(#[$about:meta])* $group:ident: $Group:ident { $($(#[$doc:meta])* $name:ident: $type:ty = $value:expr,)* })*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Settings {
            $(pub $group: $Group,)*
        }

        $(
            $(#[$about])*
            #[derive(Clone, Copy, Debug)]
            pub struct $Group {
                $($(#[$doc])* pub $name: $type,)*
            }

            impl Default for $Group {
                fn default() -> Self {
                    Self { $($name: $value,)* }
                }
            }
        )*
    };
}

settings! {
    /// Factorisations and CG.
    linear: Linear {
        /// A pivot below this share of its diagonal entry is replaced.
        pivot_floor: f64 = 1e-15,
        /// From so many operations for each unknown, a factorisation is worth a slower ordering.
        thorough_ordering: f64 = 3e5,
        most_iterations: u64 = 500,
        /// For so many iterations CG saves the first of the two coarse corrections, which only rounding makes necessary.
        quick_iterations: u64 = 20,
        /// GenEO keeps the eigenvectors below this.
        geneo_threshold: f64 = 0.1,
        /// Rounding leaves the Sᵢ of a floating subdomain indefinite. Its diagonal is raised by a share in this range,
        geneo_shifts: [f64; 2] = [1e-13, 1e-3],
        /// which falls by a for each new matrix and rises by b until it is enough. Any more would hide the flows that
        /// keep the volume, which can be very soft beside the diagonal.
        geneo_shift_steps: [f64; 2] = [3.0, 100.0],
        /// The iteration carries a × (vectors kept) + b more, which speed it up and show that none is missing.
        geneo_spare: [f64; 2] = [0.15, 8.0],
        /// They are made orthonormal twice if one has less than this share of its energy outside the others.
        geneo_dependence: f64 = 1e-10,
    }

    /// Factorisations in single precision.
    single: Single {
        /// They pay from so many operations for each unknown.
        least_flops: f64 = 1e5,
        /// Of the diagonal, as a share.
        shift: f64 = 1e-7,
        /// Of a step of Newton's method or the interior-point iteration.
        tolerance: f64 = 0.02,
        /// A matrix whose solve needs more corrections is factored again, in double precision.
        most_iterations: usize = 12,
        /// After a solve with more than these, the iteration goes on in double precision.
        worthwhile_iterations: usize = 8,
        /// A problem keeps to double precision once so many iterations have needed it from their first matrix.
        most_false_starts: usize = 2,
    }

    /// What the choices between methods take a step to cost, in iterations with an old Cholesky factor.
    cost: Cost {
        /// In 2D and 3D, the a and b of (unknowns/a)^b.
        of_factorisation: [[f64; 2]; 2] = [[100.0, 0.25], [150.0, 1.0 / 3.0]],
        least_of_factorisation: f64 = 2.0,
        /// The interior-point iteration takes about a + b × (digits wanted) steps,
        interior_steps: [f64; 2] = [4.0, 1.2],
        /// each of a factorisation and so many solves.
        solves_in_step: f64 = 4.0,
    }

    /// The interior-point iteration.
    interior: Interior {
        most_iterations: u64 = 200,
        /// It has stalled after so many steps in a row that are shorter than `short_step`.
        patience: usize = 6,
        short_step: f64 = 1e-3,
        /// The gap is not driven below these shares of the tolerance and of the residuals' work.
        least_gap: [f64; 2] = [0.2, 0.1],
        /// The error of a point of the path is taken as this many times the last change, scaled by the root of the gap.
        /// It is twice the predictor's on the central path, and can be more beside it.
        drift_margin: f64 = 3.0,
        /// The share of the first residuals below which an iterate may show that the limit is zero or infinite.
        feasible: f64 = 1e-3,
        /// The most that may be left of them at convergence, whatever the tolerance.
        loosest_feasibility: f64 = 1e-2,
        /// A warm start centres each point in at most so many steps, which aim at this share of its gap,
        most_local_steps: usize = 20,
        local_centring: f64 = 0.1,
        /// The share of the mean stress against which a point with no stress and no strength is judged.
        least_size: f64 = 0.01,
        /// What a point's first stress adds to its margin.
        margin_of_stress: f64 = 0.3,
        /// Mehrotra's σ is the share of the gap that the predictor leaves, to this power, and at least the next.
        centring_power: f64 = 2.5,
        least_centring: f64 = 1e-3,
        /// A gap that lies far below the residuals may rise by this in a step.
        most_centring: f64 = 3.0,
        /// The second-order term counts in full once the predictor's step is one over this.
        trust: f64 = 3.0,
        /// Gondzio's correctors: so many for each unit of a factorisation's cost, up to the next,
        correctors_per_cost: f64 = 0.3,
        most_correctors: usize = 3,
        /// while the step is shorter than this
        long_step: f64 = 0.8,
        /// and the last one lengthened the two steps' product by this.
        least_gain: f64 = 1.1,
        /// They aim at a × step + b,
        stretch: [f64; 2] = [1.5, 0.1],
        /// with each point's product within these multiples of μ.
        band: [f64; 2] = [0.1, 10.0],
        /// The share of the way to the cones' boundary that a short and a full step go.
        to_boundary: [f64; 2] = [0.9, 0.99],
        /// Of CG, at the end and at the start.
        linear_tolerance: [f64; 2] = [1e-6, 3e-3],
        /// Primal and dual steps may differ once elasticity holds back less than this share of the gap.
        nearly_rigid: f64 = 0.1,
    }

    /// The search for the path's end, with no elasticity.
    limit: Limit {
        /// A load factor this many times its natural size has no limit; one as far below it is zero.
        range: f64 = 1e6,
        /// The first slack, as a share of the typical stress and strength.
        margin: f64 = 1.0,
        /// The first gap, as a multiple of the guess at a load factor.
        first_gap: f64 = 10.0,
        /// The work gives way to a load factor beyond this multiple of the guess, while more than the next is left of
        /// the first dual residual.
        reach: f64 = 3.0,
        restrain_above: f64 = 0.01,
        /// Soils have at least the cohesion a × (relative gap)^b × the typical stress.
        cohesion: [f64; 2] = [0.01, 2.0],
        /// The proximal term beside the barrier's own curvature, if locking is followed, ignored or charged for,
        proximal: [f64; 3] = [1e-5, 1e-3, 1e-5],
        /// with the relative gap taken within these.
        proximal_gaps: [f64; 2] = [0.01, 1.0],
        /// Below this infeasibility, residuals that outlast the gap multiply the term by `relaxation`,
        relax_below: f64 = 0.1,
        relaxation: f64 = 0.1,
        /// down to these shares of it. A factorisation that breaks down takes it back, as far as `soft`.
        least_proximity: [f64; 3] = [1e-5, 1.0, 1.0],
        soft: f64 = 1e-3,
        /// Unless locking is followed, the residuals count for no more than so many times the last change.
        creep: f64 = 1.0,
        /// Of CG, for the least stress that balances the loads, which gives the sizes.
        survey_tolerance: f64 = 1e-3,
        /// The limit is reported this share of its error above the last iterate, which lies below it.
        centre: f64 = 0.3,
        /// To which the limit of the fixed loads, or of a far stronger body, is compared with 1.
        check_tolerance: f64 = 1e-3,
    }

    /// Strength reduction.
    reduction: Reduction {
        /// Of a step's change of ln λ.
        step_range: [f64; 2] = [-30.0, 0.7],
        /// The share of the loads' work that is taken to depend on λ while little flows.
        flowing_share: f64 = 0.1,
        /// A λ that has fallen to this share of its natural size has dwindled.
        dwindled: f64 = 1e-3,
        /// The search begins at this share of the guess,
        first_share: f64 = 0.7,
        /// with this gap in ln λ.
        first_gap: f64 = 1.0,
        /// A factor of safety below this is none at all.
        least_safety: f64 = 0.01,
        /// λ enters the criteria nonlinearly, so a rough iterate's gap says little; no search is rougher than this.
        loosest_tolerance: f64 = 1e-2,
        /// The share of the mechanism's lead that the gap may take.
        gap_in_lead: f64 = 0.5,
        /// The path bends where yielding takes this share of the elastic stress's work, found to `knee_precision`.
        knee_loss: f64 = 1e-3,
        knee_precision: f64 = 0.05,
        /// It is taken to bend, and a point at a given α to lie, at no less than this share of the guess.
        least_bend: f64 = 0.5,
        /// The points of the path, as shares of the way from first yield to the factor of safety.
        shares: [f64; 8] = [0.2, 0.35, 0.5, 0.62, 0.73, 0.82, 0.9, 0.98],
        /// Newton finds λ by at most so many secants, the first no longer than `first_secant` in ln λ,
        most_secants: usize = 30,
        first_secant: f64 = 0.1,
        /// each solved within this range of shares of the tolerance.
        secant_tolerance: [f64; 2] = [1e-4, 0.3],
    }

    /// Semismooth Newton.
    newton: Newton {
        /// A Cholesky factor serves for this many times its own cost.
        reuse: f64 = 3.0,
        /// At convergence the decrement and the last change of ζ are below these shares of the tolerance.
        decrement: f64 = 0.01,
        last_change: f64 = 0.3,
        /// How many times an old tangent may understate the error.
        doubt: f64 = 30.0,
        /// The first ρ, as a share of the secant stiffness, which counts as at least `least_secant`.
        first_rho: f64 = 1e-4,
        least_secant: f64 = 1e-6,
        /// A step below, between or above these lengths multiplies ρ by one of `rho_changes`.
        step_bands: [f64; 2] = [0.1, 0.4],
        rho_changes: [f64; 3] = [8.0, 1.0, 0.25],
        most_rho: f64 = 0.1,
        /// A relative decrement that is only rounding.
        noise: f64 = 1e-15,
        /// With another method at hand, give up when a new tangent gives a shorter step than this.
        hopeless_step: f64 = 0.03,
        /// How much a point that is likely to unload is stiffened, and how long its motion is remembered.
        unloading: f64 = 0.5,
        motion_memory: f64 = 0.5,
        /// Of CG: for w, which gives δζ, times the root of the tolerance; and for a step, which the next one corrects.
        linear_tolerance: f64 = 0.1,
        step_tolerance: f64 = 0.03,
        /// BFGS skips a secant with less curvature than this share of the decrement.
        least_curvature: f64 = 1e-8,
    }

    /// Along Newton's direction.
    line_search: LineSearch {
        /// The share of the first slope that counts as zero.
        flat: f64 = 0.3,
        most_trials: usize = 20,
        longest: f64 = 8.0,
        /// The next trial: as a share of the bracket, or as a multiple of the last while there is none.
        inward: [f64; 2] = [0.2, 0.7],
        outward: [f64; 2] = [1.2, 3.0],
    }

    /// From one point of the path to the next.
    step: Step {
        /// How often Newton alone halves a step that fails.
        most_cuts: usize = 8,
        /// As multiples of the interior-point iteration's cost: a Newton solve that counts as slow,
        slow: f64 = 0.45,
        /// and one that is given up, with that iteration at hand and without.
        budgets: [f64; 2] = [0.8, 30.0],
        /// Steps for which Newton rests after it was first slow. The rest doubles each time.
        first_pause: u32 = 8,
        /// The interior-point iteration starts warm within this distance of the last point, in ln α.
        warm_reach: f64 = 1.8,
        /// Its relative gap is then a × that distance, or b × the root of the decrement that Newton got to,
        warm_gap: [f64; 2] = [0.15, 0.6],
        /// within these.
        warm_gaps: [f64; 2] = [1e-3, 0.1],
        /// Otherwise it starts from this share of the last stress, with this margin.
        shrink: f64 = 0.9,
        margin: f64 = 0.3,
        /// The share of the typical stress that counts for a point with none.
        least_stress: f64 = 0.1,
    }

    /// The path as a whole.
    path: Path {
        /// Of CG in the elastic problem, and of the balance of its energy.
        elastic_tolerance: [f64; 2] = [1e-8, 1e-3],
        /// The points past ζ_prop, as multiples of the knee: the α at which the elastic line meets the limit.
        tail: [f64; 9] = [0.3, 0.5, 0.75, 1.0, 1.25, 2.0, 5.0, 25.0, 250.0],
        /// Each has at least this multiple of the last α.
        spacing: f64 = 1.15,
        /// Once ζ has this share of the limit, the rest of the path is a flat line to the eye.
        flat: f64 = 0.985,
        /// The last point lies at least so many knees out, where elasticity holds back `remainder` of the tolerance.
        far: f64 = 3e4,
        remainder: f64 = 0.1,
        /// Elements lock if at a knees ζ is still below b times the limit.
        locking: [f64; 2] = [100.0, 0.95],
        /// Near the limit a small error in ζ is a large one in α, so load control takes this share of the tolerance,
        load_control: f64 = 1e-3,
        /// but Newton no less than a, and the interior-point iteration no less than b.
        finest_load_control: [f64; 2] = [1e-12, 1e-6],
        /// A limit that is too rough to tell whether a ζ is carried is found again to this share of its error,
        sharpening: f64 = 0.03,
        /// down to this.
        finest_limit: f64 = 1e-7,
    }

    /// The paper's continuation, which doubles α until little is left to gain.
    walk: Walk {
        /// The first step, as a share of the knee: for a load factor, and for a strength reduction.
        first_step: [f64; 2] = [0.03, 0.002],
        /// Shares of the tolerance: of each solve, of a gain that is only noise, and of the remainder at the end.
        solve: f64 = 0.05,
        noise: f64 = 0.02,
        remainder: f64 = 0.7,
        /// The gains are taken to shrink by no less than a with each doubling, and must shrink by b.
        ratio: [f64; 2] = [0.7, 0.9],
    }

    /// The search for ζ_prop, by secants on ln(α − α_e) and the logarithm of the loss.
    proportional: Proportional {
        /// The range of the tolerance.
        tolerance: [f64; 2] = [1e-5, 1e-3],
        /// The share of the tolerance within which the root is enclosed. The rest is for the trials' own errors.
        enclosure: f64 = 0.6,
        /// A trial is near once the root is known to this share.
        near: f64 = 0.1,
        /// A body that has yielded under its fixed loads starts at this share of the knee.
        least: f64 = 0.01,
        /// The first trial lies within a of the way to the knee, or b × first yield if that is not known,
        first_reach: [f64; 2] = [0.7, 1.5],
        /// and is placed to this precision.
        first_precision: f64 = 0.03,
        /// The first secant's slope, and the longest step.
        slope: f64 = 2.5,
        longest: f64 = 1.0,
        /// A loss that is only noise.
        least_loss: f64 = 1e-7,
        /// Trials that are this many times apart in α become points of the path.
        spacing: f64 = 1.01,
    }

    /// From the last iterate to a bound.
    proof: Proof {
        /// Of CG in a repair.
        linear_tolerance: f64 = 1e-6,
        /// The share of the tolerance that the allowances may cost before more work is spent on them.
        allowance: f64 = 0.3,
        /// Repairs go on while each leaves less than this share of the allowance,
        slow_repair: f64 = 0.7,
        most_repairs: usize = 8,
        /// and then come at most so many more steps, each of which keeps this share of the gap,
        most_steps: usize = 12,
        held_gap: f64 = 0.7,
        /// or so many in a row that do not lower the allowance.
        patience: usize = 3,
        /// Each multiplies the proximal term by these: a soft matrix resolves equilibrium, and a stiff one the flow rule.
        softening: [f64; 2] = [3.0, 0.5],
    }

    /// The polygon that stands for Hoek and Brown's envelope.
    rock: Rock {
        /// The share of the strength by which it may miss. A `gap` or an `accuracy` sets it to a share of itself,
        error: f64 = 1e-3,
        of_target: f64 = 0.125,
        /// within these.
        error_range: [f64; 2] = [1e-4, 2.5e-3],
    }

    /// How closely the cells follow the water.
    water: Water {
        /// In 2D and 3D, as a share of the greatest pressure; and of a computed free surface.
        tolerance: [f64; 2] = [2e-4, 2e-3],
        seepage_tolerance: f64 = 2e-3,
        /// A table of more points, in 2D and 3D, may lose a ripple: of this share of the greatest pressure if that
        /// will do, and at most of the second.
        most_corners: [usize; 2] = [100, 30],
        ripples: [f64; 2] = [2e-3, 5e-3],
        /// Creases are sought at this spacing, as a share of the body's size.
        detail: f64 = 4e-3,
        /// No edge is split nearer to its end than this share.
        least_share: f64 = 1e-3,
        /// A column's weight jumps below a cliff, so it is read this share of the way into a cell.
        inset: f64 = 4e-3,
        /// No cell asks for a child whose volume is less than this share of that of a regular one as long.
        thinnest: f64 = 1e-4,
        /// The splitting ends after so many passes, or beyond so many times the cells and so many more.
        most_passes: usize = 16,
        most_growth: u64 = 4,
        most_added: u64 = 10_000,
    }

    seepage: Seepage {
        /// In 2D and 3D, the fewest cells that carry the pressure, and the fewest on which it is solved.
        least_cells: [[u64; 2]; 2] = [[300, 6000], [800, 20_000]],
        /// How often the edges at the toe of a wall are halved, in 2D and 3D.
        toe_levels: [usize; 2] = [4, 2],
        /// Of the balance at each node, as a head and a share of the body's size.
        tolerance: f64 = 1e-12,
        most_steps: usize = 200,
        /// Gravity draws nothing from a node where it is worth less than this share of the body's size as a head.
        least_fall: f64 = 1e-9,
        /// Each of Newton's steps leaves this share of the residual, or ends after so many directions.
        forcing: f64 = 1e-3,
        most_directions: usize = 80,
        /// The preconditioner lets water trickle so many nodes far, and this share of it never return.
        sweeps: usize = 4,
        leak: f64 = 1e-6,
    }

    /// Rounds of refinement.
    rounds: Rounds {
        /// The least order with a `gap` or an `accuracy`, in 2D and 3D.
        order: [usize; 2] = [3, 3],
        /// Of the cells in each round; a cap that leaves less than `least_growth` has been reached.
        growth: f64 = 1.6,
        least_growth: f64 = 1.05,
        /// A tiny mesh grows by up to so many cells, which leaves room for all those round an edge.
        least_added: u64 = 32,
        /// The relative duality gap at which a round starts from the last one's fields,
        warm_gap: f64 = 0.6,
        /// and their κ, as a share of the typical stress over the typical flow.
        weight_of_flow: f64 = 0.05,
        /// A solve's tolerance: this share of the error that is left,
        of_error: f64 = 0.03,
        /// but no less than this share of the target,
        of_target: f64 = 0.08,
        /// and no more than this.
        loosest: f64 = 1e-2,
        /// With no target, the bounds are solved to this share of the job's tolerance.
        of_tolerance: f64 = 0.3,
        /// Each bound is expected to gain at least this share of the gap, so that a plateau gets its turn.
        least_gain: f64 = 0.05,
        /// The rounds end once so many solves of each side have closed less than `least_progress` of the gap.
        patience: usize = 4,
        least_progress: f64 = 0.02,
        /// A curved edge is split while it bulges by more than this share of its cell, in 2D and 3D, at most so many times.
        bend: [f64; 2] = [0.1, 0.3],
        most_straightenings: usize = 24,
        /// In degrees. Cells on a curved boundary of ground are made no flatter than this for the sake of its slip lines.
        flattest_slip: f64 = 25.0,
    }

}

impl Settings {
    /// For a job with this `gap` or `accuracy`.
    pub fn for_target(target: Option<f64>) -> Self {
        let mut this = Self::default();
        let Rock { error, of_target, error_range: [least, most] } = this.rock;
        this.rock.error = target.map_or(error, |target| (of_target * target).clamp(least, most));
        this
    }
}

impl Rounds {
    /// From the job's order. No bound has a linear velocity.
    pub fn order_of(&self, given: usize, dim: usize, has_target: bool) -> usize {
        given.max(if has_target { self.order[dim - 2] } else { 2 })
    }
}
