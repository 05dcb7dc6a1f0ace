use std::sync::LazyLock;
macro_rules! knobs { ($($n:ident = $v:expr),* $(,)?) => {
    pub(crate) struct Knobs { $(pub $n: f32),* }
    pub(crate) static K: LazyLock<Knobs> = LazyLock::new(|| Knobs { $($n: std::env::var(concat!("K_", stringify!($n))).map_or($v, |v| v.parse().unwrap())),* });
}}
knobs! {
    vote_doubt = 150.0, vote_memory = 0.8, sharp = 300.0, narrow = 1500.0, drift = 0.3, bg = 6.0, rel = 0.03, apart = 20.0, onset = 0.0, loud = 1.0, soft = 0.5, slow = 0.95, slow_w = 0.0,
    cov_memory = 0.4, spill = 0.15, local_prior = 0.3, local_doubt = 15.0, iters = 6.0, carry = 0.0, d0 = 1.0, shrink = 0.0, live_memory = 0.8, floor = 3e-5, live_cov = 0.0, local_live = 0.0, p_strength = 0.0,
    post = 1.0, match_memory = 0.0, load = 0.03, full_groups = 3.0, rest = 1.0, most = 3.0, model_mix = 0.0, post_memory = 0.0, d_smooth = 0.0,
    mic_debug = 0.0, mic_prior = 1.0, mic_margin = 1.1, mic_keep = 1.0, mic_d = 0.01, mic_dprev = 0.3, mic_prev = 1.0, mic_share = 0.0, tw_mem = 0.7, gamma = 0.0, gamma_down = 0.0, gamma_live = 0.0, p0 = 1.0, cov_hf = 0.0, match_live = 0.0, mix_live = 0.0, rest_live = 0.0, carry_d = 0.0, tw_keep = 1.0, carry_live = 0.0, d0_live = 0.0, tw_freq = 0.6, tw_time = 0.4, tw_reg = 0.01,
}
