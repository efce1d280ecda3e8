//! The options that the table of effects gives: a switch or one number each.

use clap::{Arg, ArgAction, ArgMatches, Command};
use fustft::{ControlKind, Flag, Group};

use crate::values::in_unit;

/// Those that were given, each with its value.
#[derive(Clone, Default)]
pub struct EffectFlags(pub Vec<(Flag, f32)>);

fn flags() -> impl Iterator<Item = Flag> {
    Group::ALL.iter().filter_map(|group| group.flag())
}

impl clap::Args for EffectFlags {
    fn augment_args(command: Command) -> Command {
        command.args(flags().map(|flag| {
            let heading = if flag.is_repair {
                "Repairs (alone they add to the voice preset)"
            } else {
                "Effects"
            };
            let option = Arg::new(flag.name).long(flag.name).help(flag.help).help_heading(heading);
            match flag.control.info().kind {
                ControlKind::Number { unit, .. } => {
                    option.value_name("DB").allow_hyphen_values(true).value_parser(in_unit(unit))
                }
                _ => option.action(ArgAction::SetTrue),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for EffectFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let value = |flag: Flag| match flag.control.info().kind {
            ControlKind::Number { .. } => matches.get_one(flag.name).copied(),
            _ => matches.get_flag(flag.name).then_some(1.0),
        };
        Ok(Self(flags().filter_map(|flag| Some((flag, value(flag)?))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}
