//! The table of commands, and `help`.

use anyhow::{Context, Result, anyhow, ensure};

use super::syntax::Call;
use super::values::unknown;
use super::{Debugger as D, MAX_REPEATS, Request};

type Run = fn(&mut D, &Request) -> Result<()>;

pub struct Command {
    radare2: &'static [&'static str],
    pub plain: &'static [&'static str],
    /// Its arguments.
    pub usage: &'static str,
    about: &'static str,
    pub run: Run,
}

const fn command(
    radare2: &'static [&'static str],
    plain: &'static [&'static str],
    usage: &'static str,
    run: Run,
    about: &'static str,
) -> Command {
    Command {
        radare2,
        plain,
        usage,
        about,
        run,
    }
}

/// The usage of the commands that take a repeat count as their own.
const COUNTED: &str = "[N]";

#[rustfmt::skip]
const ALL: &[Command] = &[
    command(&["aes", "ds"], &["step", "si"], COUNTED, D::step, "Play until this warrior has run N instructions."),
    command(&["aeso", "dso"], &["next", "over", "n"], COUNTED, D::step_over, "Step, with a call and its callee as one instruction."),
    command(&["aesb", "dsb"], &["back", "reverse-step", "rs"], COUNTED, D::step_back, "Take back this warrior's last N instructions."),
    command(&["aesu", "aecu", "dcu"], &["until"], "ADDRESS", D::step_until, "Play until this warrior reaches the address."),
    command(&["aesue"], &["until-true"], "ESIL", D::step_until_true, "Step until the expression gives something other than 0."),
    command(&["aec", "dc"], &["continue", "c", "run"], "", D::resume, "Play to a breakpoint, a watchpoint, a death or the end."),
    command(&["aecb", "dcb"], &["reverse", "reverse-continue", "rc"], "", D::resume_back, "Go back to the last breakpoint or watchpoint, or to the start."),
    command(&[], &["goto", "tick"], "[TICK | +N | -N | end]", D::go_to, "Go to a tick, past any breakpoints."),
    command(&[], &["restart", "reset"], "", D::restart, "Go to tick 0, and forget all edits."),
    command(&["oo"], &["reload"], "", D::reload, "Read the warriors' files again, and restart this round."),
    command(&[], &["round"], "[NUMBER]", D::switch_round, "Open another round of the match, from 1."),
    command(&[], &["warrior"], "[NUMBER | NAME]", D::switch_warrior, "Choose the warrior that commands are about, from 0."),
    command(&[], &["info", "status", "where"], "", D::info, "Show the tick, and where each warrior is."),
    command(&[], &["why"], "", D::why, "Explain this warrior's death, or else the latest."),
    command(&["db"], &["break", "b"], "[ADDRESS] [if ESIL]", D::set_breakpoint, "Stop when this warrior gets there and the expression is not 0. Alone: list."),
    command(&["dbw"], &["watch"], "ADDRESS [LENGTH]", D::watch_writes, "Stop when any warrior writes there."),
    command(&[], &["rwatch"], "ADDRESS [LENGTH]", D::watch_reads, "Stop when any warrior reads there."),
    command(&["db-"], &["delete"], "[NUMBER | ADDRESS]", D::delete_breakpoint, "Delete a breakpoint or watchpoint. Alone: all."),
    command(&["ae"], &["eval"], "ESIL", D::evaluate, "Run an expression as this warrior, and print the stack from its bottom."),
    command(&["aev"], &["explain"], "[ESIL]", D::explain, "Try an expression, or the next instruction, word by word. It changes nothing."),
    command(&["ar", "aer", "dr"], &["regs", "registers"], "[NAME[=VALUE]]", D::registers, "Show or set registers."),
    command(&["aeip"], &["jump"], "", D::jump_here, "Set the instruction pointer to the seek, or to the address after @."),
    command(&["aei", "aeim"], &[], "", |_, _| Ok(()), "Nothing: the machine and its stack are always ready."),
    command(&["pd"], &["list", "disasm"], "[COUNT]", D::disassemble, "Disassemble."),
    command(&["ao"], &["analyse"], "[COUNT]", D::analyse, "Show an instruction's ESIL, cost, and what it reads and writes."),
    command(&["px", "x"], &["dump", "mem"], "[LENGTH]", D::dump_bytes, "Show memory as bytes."),
    command(&["pxw"], &["dwords"], "[LENGTH]", D::dump_words::<4>, "Show memory as 32-bit words."),
    command(&["pxq"], &["qwords"], "[LENGTH]", D::dump_words::<8>, "Show memory as 64-bit words."),
    command(&["p8"], &["hex"], "[LENGTH]", D::dump_hex, "Show memory as one line of hex."),
    command(&["wx"], &["poke"], "HEX", D::write_hex, "Write bytes."),
    command(&["wa"], &["assemble", "asm"], "INSTRUCTION", D::write_assembly, "Assemble an instruction, and write its bytes."),
    command(&["w"], &["write"], "TEXT", D::write_text, "Write text."),
    command(&["s"], &["seek"], "[ADDRESS]", D::seek_to, "Set where commands read and write, until the next move."),
    command(&["?v"], &["print", "p"], "VALUE", D::print_value, "Print a sum of numbers, registers, labels and memory, such as [esp+4]."),
    command(&["e"], &["set"], "[NAME[=true|false]]", D::configure, "Have pd show ESIL (asm.esil), effects (asm.emu) or strings (emu.str)."),
    command(&["?"], &["help", "h"], "[COMMAND]", help, "List the commands, or explain one."),
    command(&["q", "q!"], &["quit", "exit"], "", quit, "Leave."),
];

const OVERVIEW: &str = "\
step [N]      aes    run an instruction  | back [N]     aesb  take one back
next [N]      aeso   step over a call    | reverse      aecb  back to a stop
continue      aec    run to a stop       | goto TICK          also +N, -N, end
until ADDR    aesu   run to an address   | restart            forget all edits
until-true X  aesue  run until X is true | round N            of the match
why                  explain a death     | warrior N          switch warrior
info                 where everyone is   | jump         aeip  set ip to the seek

break [ADDR] [if ESIL]  db    stop there, or when it holds; alone, list all
watch ADDR [LENGTH]     dbw   stop at a write; rwatch stops at a read
delete [N]              db-   drop one of them, or all

regs [R[=V]]  ar     show, set registers | eval ESIL    ae    run an expression
list [N]      pd     disassemble         | explain [X]  aev   ESIL word by word
dump [N]      px     show memory         | analyse      ao    about an opcode
dwords, qwords, hex  (pxw, pxq, p8)      | poke HEX     wx    write bytes
seek ADDR     s      look elsewhere      | write TEXT   w     write text
print VALUE   ?v     work out a value    | assemble X   wa    write code
reload        oo     read the files anew | quit         q
set NAME=true e      have pd show more: asm.esil, asm.emu, emu.str

10aes repeats, a;b chains, px@ADDR looks there, ao~esil filters, \"…\" quotes.
A value sums numbers, registers, labels and [memory]. help COMMAND says more.";

pub fn names() -> impl Iterator<Item = &'static str> {
    ALL.iter().flat_map(Command::names)
}

/// The command of this name. One `?` after it asks for its help.
pub fn find(name: &str) -> Result<&'static Command> {
    ensure!(
        !name.starts_with('!'),
        "the debugger runs no shell commands"
    );
    let bare = name
        .strip_suffix('?')
        .filter(|bare| !bare.is_empty())
        .unwrap_or(name);
    let found = ALL
        .iter()
        .find(|command| command.names().any(|known| known == bare));
    found.ok_or_else(|| anyhow!("{} (`help` lists them)", unknown("command", name, names())))
}

impl Command {
    fn names(&self) -> impl Iterator<Item = &'static str> {
        self.plain.iter().chain(self.radare2).copied()
    }

    pub fn help(&self) -> String {
        format!(
            "{} {}",
            self.names().collect::<Vec<_>>().join(", "),
            self.usage
        )
        .trim_end()
        .to_owned()
            + "\n  "
            + self.about
    }

    /// How often to run it, and the count to give it each time.
    pub fn repeats(&self, call: &Call) -> Result<(u64, u64)> {
        let count = match call.repeat {
            "" => 1,
            digits => digits
                .parse()
                .ok()
                .context("the repeat count is too large")?,
        };
        if self.usage == COUNTED {
            return Ok((1, count));
        }
        ensure!(
            count <= MAX_REPEATS,
            "`{}` can be repeated at most {MAX_REPEATS} times",
            call.name
        );
        Ok((count, 1))
    }
}

fn help(debugger: &mut D, request: &Request) -> Result<()> {
    match request.arguments {
        "" => debugger.say(OVERVIEW),
        name => debugger.say(find(name)?.help()),
    }
    Ok(())
}

fn quit(debugger: &mut D, _: &Request) -> Result<()> {
    debugger.has_quit = true;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn help_fits_a_screen_and_names_every_command() {
        assert!(OVERVIEW.lines().count() <= 23);
        let texts = ALL.iter().map(Command::help).chain([OVERVIEW.into()]);
        for text in texts {
            assert!(
                text.lines().all(|line| line.chars().count() <= 80),
                "{text}"
            );
        }
        for name in ALL.iter().filter_map(|command| command.plain.first()) {
            assert!(
                OVERVIEW.split([' ', ',', '\n']).any(|word| word == *name),
                "{name}"
            );
        }
    }

    #[test]
    fn no_name_means_two_commands() {
        assert_eq!(
            names().collect::<std::collections::BTreeSet<_>>().len(),
            names().count()
        );
    }
}
