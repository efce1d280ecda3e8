//! An editor that cannot be seen draws nothing.

use std::fs;

use clack_extensions::gui::PluginGui;

use super::user::{User, at_the_editor};

/// The clock ticks of CPU time that all threads but this one take while two seconds play.
fn editors_ticks(user: &mut User) -> u64 {
    let ticks = |task| -> u64 {
        let stat = fs::read_to_string(format!("/proc/{task}/stat")).unwrap();
        let fields = stat.rsplit(") ").next().unwrap().split(' ');
        fields.skip(11).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
    };
    let others = || ticks("self") as i64 - ticks("thread-self") as i64;
    user.0.run_for(0.5);
    let before = others();
    user.0.run_for(2.0);
    (others() - before).max(0) as u64
}

#[test]
#[ignore = "needs the patches, xvfb and xdotool"]
fn it_rests_while_it_or_its_frame_is_hidden_and_then_draws_again() {
    at_the_editor(&[], |user| {
        let (gui, shown_ticks) = (user.0.host.extension::<PluginGui>(), editors_ticks(user));
        gui.hide(&user.0.host.handle()).unwrap();
        let hidden_ticks = editors_ticks(user);
        gui.show(&user.0.host.handle()).unwrap();
        user.0.await_redraws();

        user.0.frame.set_mapped(false);
        let minimised_ticks = editors_ticks(user);
        user.0.frame.set_mapped(true);
        user.0.await_redraws();
        let ticks = [shown_ticks, hidden_ticks, minimised_ticks];
        assert!(4 * hidden_ticks.max(minimised_ticks) < shown_ticks, "{ticks:?}");
    });
}
