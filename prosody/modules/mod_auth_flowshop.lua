-- Accounts for flowshop's agents, which need no registration.
--
-- An account is a kind, then perhaps "-name", then perhaps ".shop". Its password is the HMAC-SHA256 of the account,
-- in hex, keyed with the text of <kind>.secret in the folder that the option flowshop_credentials names.

-- Prosody 13 has moved its libraries under "prosody.".
local prefix = pcall(require, "prosody.util.hashes") and "prosody." or "";
local hashes = require(prefix .. "util.hashes");
local new_sasl = require(prefix .. "util.sasl").new;

local folder = assert(module:get_option_path("flowshop_credentials"), "set flowshop_credentials");

local secrets = {};
for _, kind in ipairs { "manager", "strategy", "operator", "job", "machine" } do
	local file = assert(io.open(folder .. "/" .. kind .. ".secret"));
	secrets[kind] = assert(file:read("*a"):match("^%s*(.*%S)"), kind .. ".secret is empty");
	file:close();
end

local function secret_of(account)
	local name = account:match("^(.+)%.[a-z0-9-]+$") or account;
	return secrets[name:match("^(%l+)%-[a-z0-9-]+$") or name];
end

local provider = {};

function provider.user_exists(account)
	return secret_of(account) ~= nil;
end

function provider.test_password(account, password)
	local secret = secret_of(account);
	return secret ~= nil and hashes.equals(hashes.hmac_sha256(secret, account, true), password);
end

function provider.get_sasl_handler()
	return new_sasl(module.host, {
		plain_test = function(_, account, password)
			return provider.test_password(account, password), true;
		end,
	});
end

local function refuse()
	return nil, "Accounts follow from the secrets, and cannot be changed.";
end

provider.create_user, provider.delete_user, provider.set_password = refuse, refuse, refuse;

module:provides("auth", provider);
