//! Reading and printing a deadline.

use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{SignedDuration, Timestamp};

const FORM: &str = "a deadline is one date and time, as in 2030-06-01T18:00:00+02:00";

/// The text may end in `Z`, an offset such as `+02:00`, or a zone such as `[Europe/Berlin]`.
/// Otherwise it is in this machine's zone. The error is the cause.
pub fn parse(text: &str) -> Result<Timestamp, String> {
    let text = text
        .trim()
        .replacen([' ', 't'], "T", usize::from(!text.contains('T')));
    if text
        .split_once('-')
        .is_some_and(|(year, _)| year.trim_start_matches('0').len() < 4)
    {
        return Err(format!(
            "the year comes first and needs four digits; {FORM}"
        ));
    }
    let unreadable = |_| FORM.to_owned();
    let (fields, length) = BrokenDownTime::parse_prefix("%Y-%m-%dT%H:%M:%S%.f", &text)
        .or_else(|_| BrokenDownTime::parse_prefix("%Y-%m-%dT%H:%M", &text))
        .map_err(unreadable)?;
    let time = fields.to_datetime().map_err(|_| "there is no such date")?;
    let whole = format!("{time}{}", text[length..].trim());
    let pieces = Pieces::parse(&whole).map_err(unreadable)?;
    let named_zone = pieces.to_time_zone().map_err(|error| error.to_string())?;
    let zone = match pieces
        .to_numeric_offset()
        .map(TimeZone::fixed)
        .or(named_zone)
    {
        Some(zone) => zone,
        None => TimeZone::try_system().map_err(|_| unknown_zone())?,
    };
    let (name, shown) = (
        zone.iana_name().unwrap_or("this time zone"),
        time.strftime("%F %R"),
    );
    match zone.to_ambiguous_timestamp(time).offset() {
        AmbiguousOffset::Unambiguous { offset } => offset.to_timestamp(time).map_err(unreadable),
        AmbiguousOffset::Gap { .. } => Err(format!(
            "{shown} does not exist in {name}, since daylight saving skips that hour"
        )),
        AmbiguousOffset::Fold { .. } => Err(format!(
            "{shown} happens twice in {name}, since daylight saving repeats that hour; choose another time, or add its offset"
        )),
    }
}

fn unknown_zone() -> String {
    let cause = match std::env::var("TZ") {
        Ok(name) => format!("TZ is {name:?}, which is no known time zone"),
        Err(_) => "this machine's time zone is unknown".into(),
    };
    format!("{cause}; set TZ to one such as Europe/Berlin, or end the deadline in Z or +02:00")
}

/// The time in this machine's zone, and how far away it is.
pub fn describe(deadline: Timestamp) -> String {
    let zone = TimeZone::try_system().unwrap_or(TimeZone::UTC);
    let time = deadline
        .to_zoned_datetime(zone)
        .strftime("%A %F %T %Q (UTC%:z)")
        .to_string();
    let left: SignedDuration = Timestamp::now().duration_until(deadline);
    let minutes = left.as_mins().abs();
    let span = match (minutes / 1440, minutes / 60 % 24, minutes % 60) {
        (0, 0, 0) => format!("{} s", left.as_secs().abs()),
        (0, hours, minutes) => format!("{hours} h {minutes} min"),
        (days, hours, _) => format!("{days} d {hours} h"),
    };
    let side = if left.is_negative() { "ago" } else { "left" };
    format!("{time}, {span} {side}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_gives_the_instant_that_it_means() {
        for text in [
            "2030-06-01T07:00:00Z",
            "2030-06-01 09:00+02:00",
            "2030-6-1 9:00 +0200",
            "2030-06-01T09:00[Europe/Berlin]",
            "2030-06-01T12:30[Asia/Calcutta]",
        ] {
            assert_eq!(parse(text).unwrap().to_string(), "2030-06-01T07:00:00Z");
        }
    }

    #[test]
    fn a_time_in_doubt_is_refused_with_the_cause() {
        for (text, cause) in [
            ("30-06-01 18:00", "four digits"),
            ("01-06-2030 18:00", "four digits"),
            ("0030-06-01T18:00Z", "four digits"),
            ("2030-06-01", "date and time"),
            ("2030-06-01 6:00 pm", "date and time"),
            ("2030-02-30 18:00Z", "no such date"),
            ("2030-03-31T02:30[Europe/Berlin]", "skips"),
            ("2030-10-27T02:30[Europe/Berlin]", "twice"),
            ("2030-06-01T18:00[Mars/Base]", "Mars/Base"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
