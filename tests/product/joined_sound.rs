//! Sound that has been joined, cut or damaged gives all that it holds, and says what is lost.

use crate::support::*;

#[track_caller]
fn assert_all_good(folder: &Folder, sound: &[u8], count: usize, case: &str) {
    folder.write("sound", sound);
    let mut piped = folder.command("tape decode -");
    piped.stdin(std::fs::File::open(folder.path("sound")).unwrap());
    let from_a_pipe = (!case.contains("ipod")).then(|| outcome(&mut piped));
    for outcome in [folder.run("tape decode sound")].into_iter().chain(from_a_pipe) {
        let is_right = outcome.stdout.contains(&format!(", {count} with a good CRC"));
        assert!(is_right && outcome.stderr.is_empty(), "{case}: {outcome:?}");
    }
}

#[test]
fn joined_wav_files_give_all_their_blocks() {
    let folder = with_sound();
    let whole = folder.read("six.wav");
    // Every third sample, under a header that says 16 kHz and gives no length.
    let header = [&whole[..24], &16_000_u32.to_le_bytes(), &whole[28..40], &[0; 4]].concat();
    let slow =
        [header, whole[44..].chunks(6).flat_map(|three| three[..2].to_vec()).collect()].concat();
    let bw64 = [b"BW64", &whole[4..]].concat();
    assert_all_good(&folder, &[&whole[..], &slow, &bw64].concat(), 3, "WAV");
    let gsm = [&whole[..20], &[0x31], &whole[21..]].concat();
    let outcome = folder.write("sound", [&slow[..], &gsm, &slow].concat()).run("tape decode sound");
    outcome
        .complains(0, "at 12.6 s a part of it is left out: the encoding, GSM")
        .prints("2 with a good");
}

#[test]
#[ignore = "needs ffmpeg"]
fn encoder_made_files_that_are_joined_give_all_their_blocks() {
    let folder = with_sound();
    let forms =
        ["-f mp3", "-f mp3 -id3v2_version 0", "-f flac", "-f wav", "-f ogg", "-f aiff", "-f ipod"];
    for form in forms {
        let [first, second] = ["-ar 44100", "-ar 22050 -ac 2"]
            .map(|shape| encoded(&folder, &format!("{shape} {form}"), "part"));
        assert_all_good(&folder, &[&first[..], &first, &second, &first].concat(), 4, form);
    }
    let mixed = ["-f wav", "-f mp3", "-f flac", "-f ogg", "-f aiff"]
        .map(|form| encoded(&folder, form, "part"));
    assert_all_good(&folder, &mixed.concat(), 5, "mixed");
}

#[test]
#[ignore = "needs ffmpeg"]
fn encoder_made_tables_with_an_absurd_count_are_refused() {
    let folder = with_sound();
    let whole = encoded(&folder, "-f ipod", "part");
    for (table, offset) in [(b"stts", 8), (b"stsc", 8), (b"stco", 8), (b"stsz", 12)] {
        let mut bytes = whole.clone();
        let count = bytes.windows(4).rposition(|name| name == table).unwrap() + offset;
        bytes[count..count + 4].fill(0xFF);
        folder.write("sound", bytes).run("tape decode sound").complains(2, "damaged");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn encoder_made_wav_needs_no_true_length() {
    let folder = with_sound();
    for codec in ["pcm_alaw", "pcm_mulaw", "adpcm_ms", "adpcm_ima_wav", "pcm_s16le"] {
        let options = format!("-c:a {codec} -ar 22050 -f wav");
        let mut unknown = encoded(&folder, &options, "-");
        assert_all_good(&folder, &unknown, 1, codec);
        let data = unknown.windows(4).position(|name| name == b"data").unwrap();
        unknown[data + 4..data + 8].fill(0);
        assert_all_good(&folder, &unknown, 1, codec);
        assert_all_good(
            &folder,
            &encoded(&folder, &format!("{options} -rf64 always"), "part"),
            1,
            codec,
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn encoder_made_sound_that_is_damaged_keeps_its_time_and_warns() {
    let folder = with_sound();
    let mut flac = encoded(&folder, "-f flac", "part");
    let place = flac.len() / 5;
    flac[place] ^= 4;
    let outcome = folder.write("sound", flac).run("tape decode sound -o heard");
    outcome.complains(1, "the sound is damaged in 1 place");
    let wrong = folder
        .read("heard")
        .into_iter()
        .zip(format!("{:512}", " 6 7 *").bytes())
        .filter(|(a, b)| a != b)
        .count();
    assert!((1..=8).contains(&wrong), "{wrong}");

    for form in ["-f mp3", "-f adts"] {
        let outcome =
            folder.write("sound", &encoded(&folder, form, "part")[1000..]).run("tape decode sound");
        outcome.complains(0, "of its bytes are no sound").prints("1 with a good CRC");
    }
    let flac = encoded(&folder, "-f flac", "part");
    let outcome = folder.write("sound", &flac[..flac.len() * 98 / 100]).run("tape decode sound");
    outcome.complains(0, "damaged or cut off").prints("1 with a good CRC");
}
