//! Refuses descriptions of machines that could not be built.

use super::hosting::PRIMITIVES_IN_RAM;
use super::model::Description;
use super::stored::Boot;
use crate::system::{Holder, InnerInterpreter};
use ipsemu_base::check::CheckResult;
use ipsemu_base::require;
use ipsemu_board::devices::AnyDevice;
use ipsemu_board::{
    At, Direction, MOST_DEVICES, MachineOutline, PAGE, Pin, Role, RomContents, Usage, Wire,
};
use std::collections::BTreeSet;

const MOST_SETUP_WRITES: usize = 64;
const LONGEST_NAME: usize = 20;
const SMALLEST_PRIMITIVES_ROM: u32 = 0x1000;
/// It must all fit into a snapshot.
const MOST_MEMORY: u64 = 16 << 20;

/// The part of the file that a complaint is about.
#[derive(Debug, Clone, Copy)]
pub enum Part {
    Format,
    Name,
    Cpu,
    Region(usize),
    Mirror(usize),
    Device(usize),
    Wait(usize),
    Boot,
    System,
}

pub fn check(machine: &Description) -> Result<(), (Part, String)> {
    let about = |part| move |cause| (part, cause);
    check_names(machine).map_err(about(Part::Name))?;
    for index in 0..machine.memory.regions.len() {
        check_region(machine, index).map_err(about(Part::Region(index)))?;
    }
    check_cpu(machine).map_err(about(Part::Cpu))?;
    for (index, mirror) in machine.memory.mirrors.iter().enumerate() {
        mirror
            .check(index, &machine.datasheet, &machine.memory)
            .map_err(about(Part::Mirror(index)))?;
    }
    for index in 0..machine.devices.len() {
        check_device(machine, index).map_err(about(Part::Device(index)))?;
    }
    for (index, wait) in machine.wait_states.iter().enumerate() {
        let earlier = &machine.wait_states[..index];
        wait.check(&machine.datasheet, earlier).map_err(about(Part::Wait(index)))?;
    }
    check_boot(machine).map_err(about(Part::Boot))?;
    check_system(machine).map_err(about(Part::System))
}

fn check_names(machine: &Description) -> CheckResult {
    let plain = |text: &str| !text.contains(char::is_control);
    require!((1..=40).contains(&machine.name.len()), "the name must have 1 to 40 characters");
    require!(
        plain(&machine.name) && plain(&machine.summary),
        "the name and summary must each be one line of text"
    );
    Ok(())
}

fn check_cpu(machine: &Description) -> CheckResult {
    require!(
        (10_000..=1_000_000_000).contains(&machine.datasheet.hertz),
        "the clock must be between 10 kHz and 1 GHz"
    );
    machine.cpu.check(&machine.memory)
}

fn check_region(machine: &Description, index: usize) -> CheckResult {
    let (earlier, region) = (&machine.memory.regions[..index], &machine.memory.regions[index]);
    let bits = machine.datasheet.address_bits;
    let is_narrow = machine.datasheet.has_narrow_bus();
    if let Usage::Video(screen) = &region.usage {
        screen.check(&output_names(machine))?;
        require!(
            is_narrow || screen.stores_bit_6,
            "the {} stores every bit of its screen",
            machine.datasheet.name
        );
    }
    if let Some(switch) = &region.when {
        require!(is_narrow, "the {} takes no banks", machine.datasheet.name);
        switch.check(&output_names(machine))?;
        let video = machine.memory.video().map(|found| found.0);
        require!(
            video.is_none_or(|video| !video.overlaps(region)),
            "a bank cannot cover the screen"
        );
    }
    require!(
        region.size > 0 && region.end() <= 1 << bits,
        "a region must be at least a page long and end within {}",
        if bits == 16 { "64 KiB" } else { "4 GiB" }
    );
    require!(
        (region.start | region.size).is_multiple_of(PAGE),
        "a region's start and size must be multiples of 0x100"
    );
    require!(
        earlier.iter().chain([region]).map(|each| u64::from(each.size)).sum::<u64>() <= MOST_MEMORY,
        "a machine has at most 16 MiB of memory"
    );
    for other in earlier {
        let (first, last) = (other.start, other.last());
        require!(
            !other.overlaps(region) || region.when.is_some() || other.when.is_some(),
            "this region overlaps the one at #{first:04X}-#{last:04X}"
        );
        require!(
            !matches!((&region.usage, &other.usage), (Usage::Video(_), Usage::Video(_))),
            "a machine has only one screen"
        );
    }
    match &region.usage {
        Usage::Rom(RomContents::Bytes(bytes)) if bytes.len() > region.size as usize => {
            Err("the bytes do not fit into this ROM".into())
        }
        Usage::Rom(RomContents::Primitives) if region.size < SMALLEST_PRIMITIVES_ROM => {
            Err("the primitives need 0x1000 bytes".into())
        }
        _ => Ok(()),
    }
}

fn output_names(machine: &Description) -> Vec<String> {
    machine.devices.iter().flat_map(|device| device.outputs()).collect()
}

fn check_device(machine: &Description, index: usize) -> CheckResult {
    let (device, earlier) = (&machine.devices[index], &machine.devices[..index]);
    let cpu = &machine.datasheet;
    require!(index < MOST_DEVICES, "a machine has at most {MOST_DEVICES} devices");
    if let Some(role) = device.role() {
        require!(
            earlier.iter().all(|other| other.role() != Some(role)),
            "a machine has only one {role}"
        );
    }
    require!(
        !cpu.is_native || device.needs_no_bus(),
        "the native engine has its keyboard and files built in, and takes only a timer on Interrupt"
    );
    let takes_keys = |device: &AnyDevice| device.has_key(0).is_some();
    require!(
        !takes_keys(device) || !earlier.iter().any(takes_keys),
        "a machine has only one keyboard or terminal"
    );
    let conditions: Vec<_> = machine.devices.iter().flat_map(|other| other.conditions()).collect();
    let outputs = output_names(machine);
    device.check(&MachineOutline {
        cpu,
        roles: &machine.roles,
        outputs: &outputs,
        conditions: &conditions,
    })?;
    let inputs = |device: &AnyDevice| device.inputs().into_iter().map(|input| input.0).collect();
    check_named("input", earlier.iter().flat_map(inputs), inputs(device))?;
    check_named("output", earlier.iter().flat_map(|other| other.outputs()), device.outputs())?;
    let mut driven: Vec<_> = earlier.iter().flat_map(|other| other.flags()).collect();
    for flag in device.flags() {
        require!(cpu.has(Pin::Flag1), "only the 1802 has EF lines");
        require!((1..=4).contains(&flag), "the flags are EF1 to EF4");
        require!(!driven.contains(&flag), "another device already drives EF{flag}");
        driven.push(flag);
    }
    let mut wires: Vec<_> = earlier.iter().flat_map(|other| other.wires()).collect();
    let own = wires.len();
    for wire in device.wires() {
        check_place(machine, &wire)?;
        // Two devices may listen to one output, as the IHU's timer and converter do.
        let rivals = if wire.direction == Direction::In { &wires[..] } else { &wires[own..] };
        require!(
            !rivals.iter().any(|other| other.clashes_with(&wire)),
            "another register already answers at {}",
            wire.at
        );
        wires.push(wire);
    }
    Ok(())
}

fn check_named(kind: &str, earlier: impl Iterator<Item = String>, own: Vec<String>) -> CheckResult {
    let mut taken: BTreeSet<_> = earlier.map(|name| name.to_ascii_lowercase()).collect();
    for name in own {
        require!(
            (1..=LONGEST_NAME).contains(&name.len()) && name.bytes().all(|c| c.is_ascii_graphic()),
            "an {kind}'s name is 1 to {LONGEST_NAME} characters of ASCII, with no blank"
        );
        require!(taken.insert(name.to_ascii_lowercase()), "another {kind} is named {name:?}");
    }
    Ok(())
}

fn check_place(machine: &Description, wire: &Wire) -> CheckResult {
    require!(
        wire.at != At::Q || wire.direction == Direction::Out,
        "Q is an output, and cannot be read"
    );
    machine.datasheet.check_run(wire.at, wire.span)?;
    machine.memory.check_free(wire.at, wire.span)
}

fn check_boot(machine: &Description) -> CheckResult {
    let has = |role| machine.roles.contains(&role);
    let by_radio = machine.systems().next().map(|system| system.answers_by_radio());
    match machine.boot {
        Boot::Reset => {
            require!(!machine.datasheet.is_native, "the native engine needs boot: Preloaded(at: 0)")
        }
        Boot::Preloaded { at } => {
            require!(
                machine.memory.is_ram(at),
                "the image must go into RAM, and there is none at #{at:04X}"
            );
            require!(by_radio != Some(true), "a Flight system boots by Uplink");
        }
        Boot::Uplink { .. } => {
            require!(
                has(Role::Receiver) && has(Role::Beacon),
                "an uplink needs a Receiver and a Beacon"
            );
            require!(by_radio != Some(false), "only a Flight system boots by Uplink");
            require!(machine.memory.ram_top() >= 512, "LOAD mode needs 512 bytes of RAM at 0");
        }
    }
    Ok(())
}

fn check_system(machine: &Description) -> CheckResult {
    let cpu = &machine.datasheet;
    let Some(system) = machine.usual_system() else {
        let names: Vec<_> = machine.systems().map(|system| system.original()).collect();
        require!(names.is_empty(), "the systems for this machine are {}", names.join(", "));
        return Err(format!(
            "no IPS system runs on the {} with this boot and these ROMs",
            machine.cpu.kind
        ));
    };
    if let Some(start) = machine.ips.primitives_at {
        let fits = machine.memory.ram_end(start) >= u64::from(start) + u64::from(PRIMITIVES_IN_RAM);
        require!(cpu.family == "8080", "only the 8080 and the Z80 can have the primitives in RAM");
        require!(
            fits && start.is_multiple_of(PAGE),
            "`primitives_at` must be a page with 0x2000 bytes of RAM"
        );
    }
    require!(
        machine.ips.setup.len() <= MOST_SETUP_WRITES,
        "`setup` has at most {MOST_SETUP_WRITES} writes"
    );
    machine.ips.setup.iter().try_for_each(|&(at, _)| cpu.check_run(at, 1))?;
    let layout = machine.layout(system);
    match (layout.interpreter.is_some(), cpu.is_native) {
        (false, false) => Err("a real processor needs `interpreter`".into()),
        (true, true) => Err("the native engine has no `interpreter`".into()),
        _ => machine.ips.interpreter().map_or(Ok(()), |own| check_interpreter(machine, &own)),
    }
}

fn check_interpreter(machine: &Description, interpreter: &InnerInterpreter) -> CheckResult {
    let known = machine.datasheet.pointer_registers;
    for holder in [&interpreter.pseudo_pc, &interpreter.stack, &interpreter.return_stack] {
        match holder {
            Holder::Above(name, 0x101) if name == "S" => {
                require!(machine.datasheet.has_stack_page, "HardwareStack is the 6502's");
            }
            Holder::Register(name) | Holder::Above(name, _) => {
                require!(
                    known.split(' ').any(|register| register == name),
                    "{name:?} is none of this processor's registers: {known}"
                );
            }
            _ => {}
        }
    }
    Ok(())
}
