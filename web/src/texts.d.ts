// The build embeds these files as text.

declare module "*.ips" {
  const text: string;
  export default text;
}

declare module "*.ron" {
  const text: string;
  export default text;
}
