use super::{Context, print};
use crate::store::schema;

pub async fn run(context: &Context) -> anyhow::Result<()> {
    let mut connection = context.server()?.connect_to_own_session().await?;
    let (before, now) =
        (schema::migrate(&mut connection, &context.settings).await?, schema::latest_version());
    print(match before {
        0 => format!("Created the schemas paycycle and paycycle_input, at version {now}."),
        _ if before == now => format!("The schema is up to date, at version {now}."),
        _ => format!("Upgraded the schema from version {before} to {now}."),
    });
    Ok(())
}
