//! Which machines an image runs on.

use ipsemu_base::error::{Error, Result};
use ipsemu_base::remedy::Remedy;
use ipsemu_description::image::{Image, Kind};
use ipsemu_description::machine_file::{self, Boot, Description};
use ipsemu_description::system::System;

/// The image's system, as this machine runs it.
pub(super) fn system_on(machine: &Description, image: &Image) -> Option<&'static System> {
    if let found @ Some(System { finding: Some(_), .. }) = image.system() {
        return found;
    }
    let wanted = &image.system()?.name;
    let is_in_place = |system: &System| {
        !system.any_wiring
            || system.is_port()
            || image.constant("$ORG") == Some(machine.origin_of(system))
    };
    machine.systems().find(|system| system.original() == wanted && is_in_place(system))
}

fn suits(machine: &Description, image: &Image) -> bool {
    match image.kind {
        Kind::Unknown => image.program.as_ref().is_some_and(|program| {
            machine.formats.contains(&program.format) && program.format.is_of_one_machine()
        }),
        Kind::Bare(processor) => machine.boots_by_uplink() && machine.datasheet.family == processor,
        _ => system_on(machine, image).is_some(),
    }
}

/// Our IPS has its machine's registers compiled in, so that of another kind of machine will not do.
fn is_meant_for(machine: &Description, image: &Image) -> bool {
    let usual = machine.usual_system().filter(|_| machine.boot != Boot::Reset);
    system_on(machine, image).is_none_or(|system| {
        system.is_port() || usual.is_some_and(|usual| usual.any_wiring == system.any_wiring)
    })
}

/// The profiles that boot `image`. Those with less RAM than it would like come last, and of the
/// others those first whose own system it is.
pub fn machines_for(image: &Image) -> impl Iterator<Item = Description> + use<> {
    let wanted = || image.constant(image.system()?.memory_limit.as_ref()?);
    let wanted = wanted().unwrap_or(0) as usize;
    let mut machines: Vec<_> = machine_file::builtins()
        .filter(|machine| suits(machine, image) && is_meant_for(machine, image))
        .collect();
    let name = image.system().map(System::original);
    machines.sort_by_key(|machine| {
        let is_its_own = machine.usual_system().map(System::original) == name;
        (machine.memory.ram_top() < wanted, !is_its_own && name.is_some())
    });
    machines.into_iter()
}

pub(super) fn choose_machine(
    chosen: Option<Description>,
    image: Option<&Image>,
) -> Result<Description> {
    let Some(image) = image else {
        return chosen.map_or_else(|| machine_file::find("m9097"), Ok);
    };
    let cause = match (image.kind, chosen) {
        (Kind::Foreign, None) => "this is an IPS that ipsemu does not know, or a part of one. Name its machine with -m; `ipsemu survey` can draft one".into(),
(Kind::Unknown | Kind::Bare(_) | Kind::Foreign, Some(machine)) => return Ok(machine),
        (_, Some(machine)) if suits(&machine, image) => return Ok(machine),
        (Kind::Ips(system), Some(machine))
            if system.any_wiring && system.processor == machine.datasheet.family =>
        {
            let origin = image.constant("$ORG").unwrap_or(0);
            format!(
                "this IPS was built for #{origin:04X}, which is not where {} loads it",
                machine.name
            )
        }
        (_, Some(machine)) => {
            let names: Vec<_> = machines_for(image).map(|machine| machine.name).collect();
            format!("this image does not run on {}; it is for {}", machine.name, names.join(" or "))
        }
        (_, None) => match machines_for(image).next() {
            Some(machine) => return Ok(machine),
            None => {
                let error = Error::unsupported(&image.name, "this is no known kind of image");
                return Err(error.with_remedy(Remedy::ChooseMachine));
            }
        },
    };
    Err(Error::unsupported(&image.name, cause))
}

pub(super) fn check_memory_request(image: &Image, machine: &Description) -> Result<()> {
    let request =
        |system: &System| system.cells.cell_in(&image.bytes, system.memory_request? as usize);
    let (wanted, fitted) =
        (image.system().and_then(request).unwrap_or(0), machine.memory.ram_top());
    if wanted as usize <= fitted {
        return Ok(());
    }
    let name = &machine.name;
    let cause = format!("this image asks for {wanted} bytes of RAM, and {name} has {fitted}");
    Err(Error::too_large(&image.name, cause).with_remedy(Remedy::ChooseMachineWithMoreRam))
}
